"""The audit log's page: search, filters, and an export of what they leave."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time
from typing import Any

from django.contrib import admin
from django.contrib.admin.options import IncorrectLookupParameters
from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.http import Http404, HttpRequest, StreamingHttpResponse
from django.urls import URLPattern, path
from django.utils import timezone

from portal.accounts.chain import FIELDS
from portal.accounts.models import AuditEntry, User
from portal.downloads import download
from portal.eeg.tables import write_table
from portal.records.admin import ReadOnlyAdmin
from portal.records.models import Patient

ROWS_AT_ONCE = 5000


class UserFilter(admin.SimpleListFilter):
    title = parameter_name = "user"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return list(User.objects.order_by("username").values_list("username", "username"))

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset.filter(user=self.value()) if self.value() else queryset


class DaysFilter(admin.ListFilter):
    """The admin's own date hierarchy would read every entry to offer its years."""

    title, template = "days", "operations/_days.html"

    def __init__(self, request: HttpRequest, params: Any, *args: Any) -> None:
        super().__init__(request, params, *args)
        self.days = {name: params.pop(name, [""])[-1] for name in self.expected_parameters()}
        self.others = [
            (name, value) for name, value in request.GET.items() if name not in (*self.days, "p")
        ]

    def expected_parameters(self) -> list[Any]:
        return ["first", "last"]

    def has_output(self) -> bool:
        return True

    def choices(self, changelist: Any) -> Iterator[Any]:
        return iter(())

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        bounds = {"time__gte": ("first", time.min), "time__lte": ("last", time.max)}
        zone = timezone.get_current_timezone()
        try:
            limits = {
                lookup: datetime.combine(
                    date.fromisoformat(self.days[name]), hour, zone
                ).astimezone(UTC)
                for lookup, (name, hour) in bounds.items()
                if self.days[name]
            }
        except (ValueError, OverflowError) as error:
            raise IncorrectLookupParameters from error
        return queryset.filter(**limits)


@admin.register(AuditEntry)
class AuditAdmin(ReadOnlyAdmin):
    list_display = ["number", "when", "user", "action", "whom", "recording", "what", "address"]
    list_filter = [DaysFilter, "action", UserFilter]
    search_fields = ["user"]
    search_help_text = "A user, a patient’s code or pseudonym, a recording’s number, or an address."
    show_full_result_count = False
    show_facets = admin.ShowFacets.NEVER
    change_list_template = "operations/audit.html"

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        codes = Patient.objects.filter(pseudonym=OuterRef("patient")).values("code")
        return AuditEntry.objects.annotate(code=Subquery(codes[:1]))

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Any], search_term: str
    ) -> tuple[QuerySet[Any], bool]:
        if not (term := search_term.strip()):
            return queryset, False
        named = Patient.objects.filter(code__iexact=term).values_list("pseudonym", flat=True)
        wanted = Q(user=term) | Q(patient__in=[term.upper(), *named])
        if term.isascii() and term.isdecimal() and len(term) < 19:
            wanted |= Q(recording=term)
        elif "." in term or ":" in term:
            wanted |= Q(address=term)
        return queryset.filter(wanted), False

    @admin.display(description="Time")
    def when(self, entry: AuditEntry) -> str:
        return f"{timezone.localtime(entry.time):%Y-%m-%d %H:%M:%S}"

    @admin.display(description="Patient")
    def whom(self, entry: Any) -> str:
        return str(entry.code or (entry.patient and f"{entry.patient} (erased)"))

    @admin.display(description="Detail")
    def what(self, entry: AuditEntry) -> str:
        return entry.detail if len(entry.detail) < 120 else f"{entry.detail[:119]}…"

    def get_urls(self) -> list[URLPattern]:
        export = self.admin_site.admin_view(self.export)
        return [path("export/", export, name="export-audit"), *super().get_urls()]

    def export(self, request: HttpRequest) -> StreamingHttpResponse:
        try:
            entries = self.get_changelist_instance(request).get_queryset(request)
        except IncorrectLookupParameters as error:
            raise Http404 from error
        return download(request, _csv(entries), "audit.csv", None, "text/csv; charset=utf-8")


def _csv(entries: QuerySet[Any]) -> Iterator[bytes]:
    """Oldest first. Each block is a query of its own, so that a slow download holds nothing up."""
    columns, last = [*FIELDS, "code", "digest"], 0
    yield write_table(columns, [], ",").encode("utf-8-sig")
    while True:
        block = entries.filter(number__gt=last).order_by("number")[:ROWS_AT_ONCE]
        rows = [
            (number, when.isoformat(), *rest) for number, when, *rest in block.values_list(*columns)
        ]
        if not rows:
            return
        yield write_table(columns, rows, ",").partition("\n")[2].encode()
        last = rows[-1][0]
