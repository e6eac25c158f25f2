from django.db.models import Q, QuerySet
from django_filters import BooleanFilter, CharFilter, ChoiceFilter, FilterSet

from portal.records.models import Patient, Recording, Status


class RecordingFilter(FilterSet):  # type: ignore[misc]
    """Shared by the worklist and the API."""

    search = CharFilter(method="matching", help_text="In patient code, patient name, file name.")
    cohort = CharFilter("patient__cohort__name")
    patient = CharFilter("patient__code")
    status = ChoiceFilter(choices=Status.choices)
    assigned = BooleanFilter(method="assigned_to_me", help_text="To you.")

    class Meta:
        model = Recording
        fields: list[str] = []

    def assigned_to_me(
        self, found: QuerySet[Recording], name: str, wanted: bool
    ) -> QuerySet[Recording]:
        return (found.filter if wanted else found.exclude)(assignments__reader=self.request.user)

    def matching(self, found: QuerySet[Recording], name: str, text: str) -> QuerySet[Recording]:
        for word in text.split()[:10]:
            found = found.filter(
                Q(patient__code__icontains=word)
                | Q(patient__name__icontains=word)
                | Q(name__icontains=word)
            )
        return found


class PatientFilter(FilterSet):  # type: ignore[misc]
    cohort = CharFilter("cohort__name")

    class Meta:
        model = Patient
        fields = ["code"]
