"""The REST framework and its schema."""

from importlib.metadata import version

from portal import environment

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "portal.accounts.tokens.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_THROTTLE_CLASSES": [
        "rest_framework.throttling.UserRateThrottle",
        "rest_framework.throttling.AnonRateThrottle",
    ],
    "DEFAULT_THROTTLE_RATES": {
        # A held key turns 30 pages a second, each with a request for signal and one for progress.
        "user": f"{environment.number('SHARPWAVE_API_RATE', 6000):.0f}/minute",
        "anon": "60/minute",
    },
    "NUM_PROXIES": 0,  # The web server has put a trusted proxy's word into the address already.
    "DEFAULT_PARSER_CLASSES": [
        "portal.rest.StrictJsonParser",
        "rest_framework.parsers.FormParser",
        "rest_framework.parsers.MultiPartParser",
    ],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "portal.rest.Pagination",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "portal.rest.handle_exception",
}
REST_KNOX = {"TOKEN_TTL": None}
SPECTACULAR_SETTINGS = {
    "TITLE": "Sharpwave",
    "DESCRIPTION": "Times are seconds from the start of a recording, by the clock; EEG is in µV.",
    "VERSION": version("sharpwave"),
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_NAME_OVERRIDES": {
        "Diagnosis": "portal.records.models.Diagnosis",
        "JobStatus": "portal.records.jobs.JobStatus",
        "RecordingStatus": "portal.records.models.Status",
    },
}
