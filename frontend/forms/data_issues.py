from django import forms

from data_issues.models import LONGEST_TEXT, is_own_page


class ReportForm(forms.Form):
    text = forms.CharField(
        label="What looks wrong?",
        max_length=LONGEST_TEXT,
        widget=forms.Textarea({"rows": 6, "class": "prose"}),
        help_text="Name the area, school or figure, and what it should be if you know. "
        "Leave out anything that identifies a patient.",
        error_messages={"required": "Describe what looks wrong."},
    )
    page = forms.CharField(required=False, widget=forms.HiddenInput)

    def clean_page(self) -> str:
        # The user cannot mend a hidden field, so a bad one must not cost them their report.
        page = self.cleaned_data["page"]
        return page if is_own_page(page) else ""


class ResolveForm(forms.Form):
    resolution = forms.CharField(required=False, max_length=LONGEST_TEXT)
