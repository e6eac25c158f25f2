"""What every route of the API shares."""

import json
import logging
import math
import re
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.db import DataError
from rest_framework import serializers, status
from rest_framework.exceptions import APIException, NotFound, ParseError
from rest_framework.pagination import PageNumberPagination
from rest_framework.parsers import JSONParser
from rest_framework.response import Response

from portal.eeg.errors import BadInput
from portal.faults import fault_behind
from portal.logs import summary

logger = logging.getLogger(__name__)


class Pagination(PageNumberPagination):
    page_size = 500
    page_size_query_param = "page_size"
    max_page_size = 5000


class FiniteField(serializers.FloatField):
    """A float that is not NaN, which would slip past every minimum and maximum."""

    def to_internal_value(self, data: Any) -> float:
        value = super().to_internal_value(data)
        if not math.isfinite(value):
            self.fail("invalid")
        return value


class StrictJsonParser(JSONParser):
    """JSON can spell text that neither a database nor a response can hold."""

    def parse(self, *args: Any, **kwargs: Any) -> Any:
        data = super().parse(*args, **kwargs)
        if re.search(r"[\ud800-\udfff]|(?<!\\)\\u0000", json.dumps(data, ensure_ascii=False)):
            raise ParseError("Text must be valid Unicode, without NUL.")
        return data


class Refusal(APIException):
    def __init__(self, status_code: int, detail: str) -> None:
        super().__init__(detail)
        self.status_code = status_code


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    from rest_framework.views import exception_handler  # Loading it loads this module's parser.

    if isinstance(error, BadInput):
        return Response({"detail": str(error)}, status.HTTP_400_BAD_REQUEST)
    if isinstance(error, RecursionError):
        error = ParseError("The JSON is nested too deeply.")
    if isinstance(error, ObjectDoesNotExist):
        error = NotFound("It was deleted meanwhile.")
    if isinstance(error, DataError):
        error = ParseError("A value is too long or too large for the database.")
    elif fault := fault_behind(error):
        logger.warning("A request met %s", summary(error))
        error = Refusal(fault.status, fault.detail)
    return exception_handler(error, context)


def validated(form: type[serializers.BaseSerializer[Any]], data: Any) -> dict[str, Any]:
    """The request's data as `form` reads it, or else a 400."""
    serializer = form(data=data)
    for field in getattr(serializer, "fields", {}).values():
        # Or a form would clear each flag that it omits.
        if field.default_empty_html is False and not field.required:
            field.default_empty_html = serializers.empty
    serializer.is_valid(raise_exception=True)
    return dict(serializer.validated_data)
