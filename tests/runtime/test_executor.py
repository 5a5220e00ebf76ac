import pickle

import weakspot
from weakspot.options.shared import Running
from weakspot.runtime.executor import cores
from weakspot.tasks.task import open_run


def test_threads_beyond_the_cores_are_not_started():
    for threads, workers in ((1, 1), (1024, min(1024, cores())), (None, cores())):
        with open_run(Running(seed=1, threads=threads)) as run:
            assert run.executor.workers == workers


def test_an_interruption_can_cross_to_another_process(hostile):
    result = weakspot.critical(hostile, 1, method="degree", seed=1)
    copy = pickle.loads(pickle.dumps(weakspot.Interrupted(result)))
    assert isinstance(copy, weakspot.Interrupted)
    assert copy.result.to_dict() == result.to_dict()
