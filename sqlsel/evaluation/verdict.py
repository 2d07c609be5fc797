"""The verdict as a value: a grade, and the reasons for it. Its opening sentence is made from those.

It rests on three questions. Does the index move with the target? Is it more accurate than what costs
nothing? Could the search have found as much in noise?
"""

from collections.abc import Iterable
from enum import StrEnum

from sqlsel.evaluation.findings import Value


class Grade(StrEnum):
    HOLDS_UP = "holds up"
    PROMISING = "promising"
    WARY = "wary"
    CANNOT_SAY = "cannot say"
    UNRELIABLE = "unreliable"
    VOID = "void"


class Effect(StrEnum):
    """What a finding does to the verdict."""

    VOID = "void"  # the test window was no test
    UNTRACKED = "untracked"  # it is not shown to move with the target
    WEAK = "weak"  # nor is that, but it comes near
    UNTESTABLE = "untestable"  # the window holds too little to show it
    REVERSED = "reversed"  # it clearly moves the other way
    BEATEN = "beaten"  # by a rival
    FAULT = "fault"
    UNPROVEN = "unproven"
    PROVISO = "proviso"  # it may still hold up


class Reason(Value):
    evidence: str  # the name of its kind
    effect: Effect
    detail: str  # a clause; for `BEATEN`, the rival's name


OPENINGS = {
    Grade.HOLDS_UP: "The index holds up",
    Grade.PROMISING: "The index is promising but unproven",
    Grade.WARY: "Be wary of this index",
    Grade.CANNOT_SAY: "The data cannot say whether the index moves with the target",
    Grade.UNRELIABLE: "Do not rely on this index",
    Grade.VOID: "Do not rely on this test",
}


class Conclusion(Value):
    grade: Grade
    reasons: tuple[Reason, ...] = ()

    @classmethod
    def of(cls, reasons: Iterable[Reason]) -> "Conclusion":
        """Grade an index. Of the findings, only those that decided the grade stay."""
        reasons = tuple(reasons)
        found = {reason.effect for reason in reasons}

        def graded(grade: Grade, *effects: Effect) -> "Conclusion":
            return cls(grade=grade, reasons=tuple(one for one in reasons if one.effect in effects))

        faults = found & {Effect.BEATEN, Effect.FAULT}
        if Effect.VOID in found:
            return graded(Grade.VOID, Effect.VOID)
        if Effect.REVERSED in found and Effect.BEATEN not in found:
            return graded(Grade.WARY, Effect.REVERSED, Effect.FAULT)
        if Effect.WEAK in found and not faults:
            return graded(Grade.PROMISING, Effect.WEAK)
        if Effect.UNTESTABLE in found and not faults:
            return graded(Grade.CANNOT_SAY, Effect.UNTESTABLE)
        if Effect.UNTRACKED in found:
            return graded(Grade.UNRELIABLE, Effect.UNTRACKED, *faults)
        if faults:
            return graded(Grade.WARY, *faults)
        if Effect.UNPROVEN in found:
            return graded(Grade.PROMISING, Effect.UNPROVEN)
        return graded(Grade.HOLDS_UP, Effect.PROVISO)

    def sentence(self, *, was_searched: bool) -> str:
        def details(*effects: Effect) -> list[str]:
            return [reason.detail for reason in self.reasons if reason.effect in effects]

        doubts = details(Effect.VOID, Effect.UNTRACKED, Effect.WEAK, Effect.UNTESTABLE)
        clauses = details(Effect.FAULT, Effect.UNPROVEN, Effect.PROVISO)
        if rivals := details(Effect.BEATEN):
            clauses.insert(0, f"it does not beat {' or '.join(rivals)}")
        opening = OPENINGS[self.grade]
        if doubts:
            return f"{opening}: {', and '.join(doubts + clauses)}."
        if self.grade == Grade.HOLDS_UP:
            opening += (
                " on the test window and against the placebos" if was_searched else " on the test window"
            )
        elif details(Effect.REVERSED) or self.grade == Grade.PROMISING:
            opening += ": it does well on the test window"
        else:
            opening += ": it moves with the target"
        return f"{opening}, but {', and '.join(clauses)}." if clauses else f"{opening}."
