"""Who may log in, and what browsers are told."""

from datetime import timedelta

from portal import environment
from portal.home import secret_key
from portal.settings.base import HOME, env

SECRET_KEY = secret_key(HOME)
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *env.list("SHARPWAVE_HOSTS", default=[])]

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
    "portal.accounts.oidc.Backend",
]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "login"
LOGIN_REDIRECT_URL = "worklist"
AXES_FAILURE_LIMIT = 10
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_LOCKOUT_TEMPLATE = "accounts/locked.html"
AXES_USERNAME_CALLABLE = "portal.accounts.logins.name_to_count"
AXES_RESET_ON_SUCCESS = True
AXES_SENSITIVE_PARAMETERS = ["username", "ip_address", "code", "next"]

SESSION_COOKIE_AGE = max(round(60 * environment.number("SHARPWAVE_IDLE_MINUTES", 30)), 1)
SESSION_EXPIRE_AT_BROWSER_CLOSE = True

REQUIRE_TOTP = environment.flag("SHARPWAVE_REQUIRE_TOTP")
OTP_TOTP_ISSUER = "Sharpwave"

OIDC_ISSUER = environment.url("SHARPWAVE_OIDC_ISSUER", "https", "http")
OIDC_RP_CLIENT_ID = environment.text("SHARPWAVE_OIDC_CLIENT_ID", None) if OIDC_ISSUER else ""
OIDC_RP_CLIENT_SECRET = (
    environment.text("SHARPWAVE_OIDC_CLIENT_SECRET", None) if OIDC_ISSUER else ""
)
OIDC_CLAIM = environment.text("SHARPWAVE_OIDC_CLAIM", "email")
OIDC_RP_SIGN_ALGO = "RS256"
OIDC_RP_SCOPES = "openid email profile"
OIDC_USE_PKCE = OIDC_TOKEN_USE_BASIC_AUTH = True
OIDC_CREATE_USER = False
OIDC_TIMEOUT = 10

# Behind a proxy that speaks TLS. uvicorn takes its word for the scheme and the client's address.
if environment.flag("SHARPWAVE_HTTPS"):
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 86_400
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
