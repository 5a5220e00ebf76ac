"""The view of `critical`."""

from weakspot.report import attributes, frames, words
from weakspot.report.attributes import Attributes
from weakspot.report.blocks import Block, Page
from weakspot.report.frames import Columns
from weakspot.report.picture import Picture
from weakspot.report.views import consequences, cut_off, isolation
from weakspot.report.views.base import View
from weakspot.report.views.critical import sentences, worst
from weakspot.report.views.critical.summary import answer, describe
from weakspot.results.critical import CriticalResult
from weakspot.results.explanation import Contribution

_MOST_DETAILED = 1000


class CriticalView(View[CriticalResult]):
    """The most damaging removal and its explanation."""

    shows = CriticalResult
    title = "Where the network is most vulnerable"

    def summary(self, rows: int) -> list[Block]:
        """Return the finding, its figures and its explanation."""
        return describe(self.result, rows)

    def answer(self, rows: int) -> list[Block]:
        """Return the finding, any doubt of it, and one table."""
        return answer(self.result, rows)

    def notes(self) -> list[str]:
        """Return the explanation's notes too."""
        explanation = self.result.explanation
        return list(dict.fromkeys(self.result.notes + (explanation.notes if explanation else ())))

    def columns(self) -> Columns:
        """Return one row for each removed element, the one that adds most damage first.

        With `top`, return one for each loss.
        """
        if self.result.worst:
            return worst.columns(self.result)
        result, numbers = self.result, words.by_importance(self.result)
        shares = list(map(self._contributions().get, numbers))
        others = [(share and share.alternatives) or () for share in shares]
        return {
            **frames.elements(result.network, numbers, result.elements),
            **frames.estimates("regain", [share.regain if share else None for share in shares]),
            "alternatives": ["; ".join(a.element.label for a in found) or None for found in others],
            **frames.estimates("before", [result.before] * len(numbers)),
            **frames.estimates("after", [result.after] * len(numbers)),
            **frames.link_ids(result.network, numbers, result.elements),
            **isolation.columns(result.network, numbers),
        }

    def findings(self) -> Attributes:
        """Return the removal, its pieces, and what each element contributes."""
        findings = attributes.of_removal(self.result, "critical")
        for name, part in (("regain", "value"), ("regain_low", "low"), ("regain_high", "high")):
            values = {e: float(getattr(c.regain, part)) for e, c in self._contributions().items()}
            findings[name] = attributes.per_element(self.result.network, values)
        return findings | consequences.findings(self.result)

    def picture(self) -> Picture:
        """Return the network without the removal."""
        result, details = self.result, {}
        for element, part in list(self._contributions().items())[:_MOST_DETAILED]:
            regain = f"{words.figure(part.regain)} {result.unit} ({part.regain.kind})"
            details[element] = f"Its loss adds {regain} to the damage"
        title = f"without {words.removal_size(result)}\n{sentences.finding(result)[1]}"
        supplies = cut_off.supplies(result.network) if result.wording.by_loss else []
        removal = words.by_importance(result)
        picture = Picture(
            result.network,
            removal,
            details,
            title,
            highlights=supplies,
            shows_supply=result.measure == "supply",
        )
        return consequences.on_map(picture, result)

    def page(self) -> Page:
        """Return the finding with cards, and a section for each part of the explanation."""
        from weakspot.report.views.critical.page import page

        return page(self.result)

    def _contributions(self) -> dict[int, Contribution]:
        network, explanation = self.result.network, self.result.explanation
        found = explanation.contributions if explanation else ()
        return {words.element_number(network, part.element): part for part in found}
