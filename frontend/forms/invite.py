from typing import Any

from django import forms

from accounts.models import User
from simulations.models import Simulation


class InviteForm(forms.Form):
    participants = forms.ModelMultipleChoiceField(
        User.objects.none(), required=False, widget=forms.CheckboxSelectMultiple
    )

    def __init__(self, simulation: Simulation, data: Any = None) -> None:
        super().__init__(data, initial={"participants": simulation.participants.all()})
        others = User.objects.filter(is_active=True).exclude(pk=simulation.owner_id)
        self.fields["participants"].queryset = others.order_by("username")  # type: ignore[attr-defined]
