"""The questions behind each decision of a review."""

from typing import TYPE_CHECKING

from PyQt5.QtWidgets import QLineEdit

from ....protocols.errors import InputError
from ...analysis.results import BlockResult
from ...store.schema import Exclusion, Subject
from ..widgets.builders import choice
from ..widgets.form_dialog import FormDialog, number_field
from ..widgets.ppr_dialog import ask_about_ppr

if TYPE_CHECKING:
    from .page import ReviewPage

_UNCHANGED = "The results and the report follow. The recording does not change, and this can be undone."


def _reason(field: QLineEdit) -> str:
    if not field.text().strip():
        raise InputError("Give the reason; the report prints it.")
    return field.text().strip()


def exclude_block(page: "ReviewPage", block: BlockResult) -> None:
    field = QLineEdit()

    def submit() -> None:
        entry = {block.number: _reason(field)}
        page.change(lambda review: {"excluded_blocks": review.excluded_blocks | entry})

    title = f"Exclude block {block.number} ({block.frequency_hz:g} Hz)"
    FormDialog(page, title, {"Reason": field}, "Exclude", submit, _UNCHANGED)


def restore_block(page: "ReviewPage", block: BlockResult) -> None:
    page.change(
        lambda review: {"excluded_blocks": {n: why for n, why in review.excluded_blocks.items() if n != block.number}}
    )


def exclude_stretch(page: "ReviewPage") -> None:
    view, reason = page.browser.traces.view, QLineEdit()
    start_s = view.page.start_s if view.page else 0.0
    first, last = (
        number_field(s, 0, page.results.duration_s, "s", 2) for s in view.selection or (start_s, start_s + 1)
    )

    def submit() -> None:
        if last.value() <= first.value():
            raise InputError("The stretch must end after it begins.")
        stretch = Exclusion(from_s=first.value(), to_s=last.value(), reason=_reason(reason))
        page.change(lambda review: {"excluded_stretches": (*review.excluded_stretches, stretch)})

    intro = f"Drag across the traces first, or type the times. {_UNCHANGED}"
    FormDialog(page, "Exclude a stretch", {"Reason": reason, "From": first, "To": last}, "Exclude", submit, intro)


def restore_stretch(page: "ReviewPage") -> None:
    stretches = page.reviewer.session.review.excluded_stretches
    box = choice({f"{s.from_s:.2f} to {s.to_s:.2f} s: {s.reason[:60]}": n for n, s in enumerate(stretches)}, "Stretch")

    def submit() -> None:
        gone = stretches[box.currentData()]
        page.change(lambda review: {"excluded_stretches": [s for s in review.excluded_stretches if s != gone]})

    FormDialog(page, "Restore a stretch", {"Stretch": box}, "Restore", submit)


def describe_ppr(page: "ReviewPage") -> None:
    pprs = page.results.session.pprs

    def ask(number: int) -> None:
        def save(details: str) -> None:
            page.change(lambda review: {"ppr_details": review.ppr_details | {number: details}})

        ask_about_ppr(page, save, f"The PPR marked at {pprs[number - 1].time_s:.1f} s.", pprs[number - 1].details)

    if len(pprs) == 1:
        ask(1)
        return
    box = choice({f"{number}: at {ppr.time_s:.1f} s": number for number, ppr in enumerate(pprs, 1)}, "PPR")
    FormDialog(page, "Describe a PPR", {"PPR": box}, "Describe", lambda: ask(box.currentData()))


def edit_subject(page: "ReviewPage") -> None:
    fields = {name: QLineEdit(value) for name, value in page.reviewer.session.subject}
    for field in fields.values():
        field.setMaxLength(120)

    def submit() -> None:
        subject = Subject(**{name: field.text().strip() for name, field in fields.items()})
        page.change(lambda _: {"subject": subject})

    FormDialog(page, "Subject", {name.capitalize(): field for name, field in fields.items()}, "Save", submit)
