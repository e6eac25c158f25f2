"""The home, the applications and the pages."""

import warnings
from importlib.metadata import distribution
from pathlib import Path

import django_stubs_ext
import environ

from portal import environment
from portal.home import prepare_home

django_stubs_ext.monkeypatch()  # Lets generic classes be written as they are typed.
env = environ.Env()

HOME = prepare_home()
_PACKAGE = Path(__file__).parent.parent
# The wheel carries templates and static files inside this package; a checkout has them beside it.
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent

DEBUG = environment.flag("SHARPWAVE_DEBUG")

INSTALLED_APPS = [
    "portal",
    "portal.accounts",
    "portal.records",
    "portal.operations",
    "annotations",
    "annotations.analyses",
    "detection",
    "detection.live",
    "detection.reports",
    "detection.stroke",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "axes",
    "django_filters",
    "django_otp",
    "django_otp.plugins.otp_totp",
    "drf_spectacular",
    "knox",
    "rest_framework",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "csp.middleware.CSPMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "portal.accounts.idle.IdleMiddleware",
    "portal.records.auditing.AuditMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "portal.errors.refusals_as_pages",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "portal.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        # Those in the package are found as its application's, and must not be found twice.
        "DIRS": [] if _ASSETS == _PACKAGE else [_ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]

TIME_ZONE = environment.time_zone("SHARPWAVE_TIME_ZONE")
USE_I18N = False

STATIC_URL = "/static/"
PLOTLY = Path(str(distribution("plotly").locate_file("plotly/package_data")))
STATICFILES_DIRS = [_ASSETS / "static", ("plotly", PLOTLY)]
WHITENOISE_USE_FINDERS = True
WHITENOISE_MAX_AGE = 0  # File names carry no hash, so browsers must ask after an upgrade.
# WhiteNoise's files are small enough to be read whole, which is what Django warns about.
warnings.filterwarnings("ignore", "StreamingHttpResponse must consume synchronous iterators")

FILE_UPLOAD_HANDLERS = ["django.core.files.uploadhandler.TemporaryFileUploadHandler"]
FILE_UPLOAD_TEMP_DIR = HOME / "tmp"
DATA_UPLOAD_MAX_NUMBER_FILES = 500

# Visits, and recent requests for the rate limit: each web process counts its own.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.locmem.LocMemCache",
        "OPTIONS": {"MAX_ENTRIES": 20_000},
    }
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {
            "class": "logging.Formatter" if DEBUG else "portal.logs.DiscreetFormatter",
            "format": "%(asctime)s %(levelname)s %(name)s: %(message)s",
        }
    },
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {"django": {"level": "ERROR"}, "axes": {"level": "WARNING"}},
}
