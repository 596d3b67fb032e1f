"""The questions behind each decision of a review."""

from collections.abc import Callable, Sequence

from PyQt5.QtWidgets import QLineEdit, QWidget

from ....drivers.files.recording import Span
from ....protocols.errors import InputError
from ...analysis.results import BlockResult
from ...store.reviewer import Edit
from ...store.schema import Exclusion, Subject
from ..widgets.builders import choice
from ..widgets.form_dialog import FormDialog, number_field

_UNCHANGED = "The results and the report follow. The recording does not change, and this can be undone."


def _reason(field: QLineEdit) -> str:
    if not field.text().strip():
        raise InputError("Give the reason; the report prints it.")
    return field.text().strip()


class Decisions:
    """Each method asks what it needs to know in a dialog, without blocking, and hands the edit to `change`."""

    def __init__(self, parent: QWidget, change: Callable[[Edit], None]) -> None:
        self._parent, self._change = parent, change

    def exclude_block(self, block: BlockResult) -> None:
        field = QLineEdit()

        def submit() -> None:
            reason = _reason(field)
            self._change(lambda review: review.with_block_excluded(block.number, reason))

        title = f"Exclude train {block.number} ({block.frequency_hz:g} Hz)"
        FormDialog(self._parent, title, {"Reason": field}, verb="Exclude", submit=submit, intro=_UNCHANGED)

    def restore_block(self, block: BlockResult) -> None:
        self._change(lambda review: review.with_block_restored(block.number))

    def exclude_stretch(self, proposed: Span, duration_s: float) -> None:
        """`proposed` fills in the times, and `duration_s`, the recording's, limits them."""
        reason = QLineEdit()
        first, last = (number_field(s, 0, duration_s, "s", 2) for s in proposed)

        def submit() -> None:
            if last.value() <= first.value():
                raise InputError("The stretch must end after it begins.")
            stretch = Exclusion(from_s=first.value(), to_s=last.value(), reason=_reason(reason))
            self._change(lambda review: review.with_stretch_excluded(stretch))

        intro = f"Drag across the traces first, or type the times. {_UNCHANGED}"
        FormDialog(
            self._parent,
            "Exclude a stretch",
            {"Reason": reason, "From": first, "To": last},
            verb="Exclude",
            submit=submit,
            intro=intro,
        )

    def restore_stretch(self, stretches: Sequence[Exclusion]) -> None:
        box = choice(
            {f"{s.from_s:.2f} to {s.to_s:.2f} s: {s.reason[:60]}": n for n, s in enumerate(stretches)}, "Stretch"
        )

        def submit() -> None:
            gone = stretches[box.currentData()]
            self._change(lambda review: review.with_stretch_restored(gone))

        FormDialog(self._parent, "Restore a stretch", {"Stretch": box}, verb="Restore", submit=submit)

    def edit_subject(self, current: Subject) -> None:
        fields = {name: QLineEdit(value) for name, value in current}
        for field in fields.values():
            field.setMaxLength(max(120, len(field.text())))  # a file's header may have filled it

        def submit() -> None:
            subject = Subject(**{name: field.text().strip() for name, field in fields.items()})
            self._change(lambda review: review.with_subject(subject))

        FormDialog(
            self._parent,
            "Subject",
            {name.capitalize(): field for name, field in fields.items()},
            verb="Save",
            submit=submit,
        )
