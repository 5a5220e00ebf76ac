"""Run the command line as `python -m weakspot`."""

from weakspot.cli import main

if __name__ == "__main__":
    main()
