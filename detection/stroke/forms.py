from typing import Any

from django import forms

from detection.methods.wavelet.comparisons import GROUPS
from detection.methods.wavelet.splits import SPLITS
from portal.records.models import Cohort


class StudyForm(forms.Form):
    cohorts = forms.ModelMultipleChoiceField(
        Cohort.objects.all(), error_messages={"required": "Choose at least one cohort."}
    )
    groups = forms.MultipleChoiceField(
        choices=list(GROUPS.items()),
        initial=list(GROUPS),
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Choose at least one comparison."},
    )
    split = forms.ChoiceField(
        choices=list(SPLITS.items()), initial="patient", widget=forms.RadioSelect
    )
    test_from = forms.DateField(required=False, widget=forms.DateInput({"type": "date"}))
    shuffled = forms.BooleanField(required=False)
    seed = forms.IntegerField(required=False, min_value=0, max_value=2**31 - 1)

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if data.get("test_from") and data.get("split") != "date":
            raise forms.ValidationError("A first day of testing needs the split by date.")
        return data
