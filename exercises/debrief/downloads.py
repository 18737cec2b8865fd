"""The after-action report as a file."""

import io

from django.http import FileResponse, Http404
from django.utils.text import slugify

from exercises.models import Member

KINDS = {
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "pdf": "application/pdf",
}


def report_as(member: Member, kind: str) -> FileResponse:
    # These are slow to import, and only a download needs them.
    from engine.documents.pdf import to_pdf
    from engine.documents.word import to_word
    from exercises.debrief.after_action import document

    if kind not in KINDS:
        raise Http404(f"There is no such download. Choose from {', '.join(KINDS)}.")
    content = (to_pdf if kind == "pdf" else to_word)(document(member))
    stem = slugify(member.exercise.name, allow_unicode=True)[:60] or "exercise"
    name = f"{stem}-after-action-report.{kind}"
    return FileResponse(
        io.BytesIO(content), as_attachment=True, filename=name, content_type=KINDS[kind]
    )
