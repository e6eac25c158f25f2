"""Adds the choice of methods to the cohort's admin page."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest

from detection import versions
from detection.methods.registry import METHODS, get_method
from detection.models.choices import choose_methods, methods_for
from portal.records.admin import CohortAdmin
from portal.records.models import Cohort

admin.site.unregister(Cohort)


class CohortForm(forms.ModelForm[Cohort]):
    methods = forms.MultipleChoiceField(
        choices=lambda: [(name, f"{name}: {get_method(name).title}") for name in METHODS],
        widget=forms.CheckboxSelectMultiple,
        required=False,
        help_text="These run on every new upload. Readers can run any other on one recording.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["methods"] = methods_for(self.instance)

    def clean_methods(self) -> list[str]:
        methods: list[str] = self.cleaned_data["methods"]
        added = set(methods) - set(self.initial["methods"])
        if lacking := list(filter(None, map(versions.lacks_model, added))):
            raise forms.ValidationError(" ".join(lacking))
        return methods


@admin.register(Cohort)
class CohortWithMethodsAdmin(CohortAdmin):
    form = CohortForm

    def save_model(self, request: HttpRequest, obj: Cohort, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        choose_methods(obj, form.cleaned_data["methods"])
