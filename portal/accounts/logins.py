"""Logging in. There is no session until every step is passed, so nothing else knows of steps."""

import time
from typing import Any

from django.conf import settings
from django.contrib import auth
from django.contrib.auth import views
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.signals import user_login_failed
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import redirect, render
from django.utils.crypto import salted_hmac
from django.views.decorators.cache import never_cache

from portal.accounts import totp
from portal.accounts.models import User

BACKEND = "django.contrib.auth.backends.ModelBackend"
HALFWAY, HALFWAY_S = "halfway", 600


class LoginView(views.LoginView):
    template_name = "accounts/login.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"single_sign_on": bool(settings.OIDC_ISSUER)}

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        user: Any = form.get_user()
        return admit(self.request, user, "password", self.get_success_url(), settings.REQUIRE_TOTP)


def admit(request: HttpRequest, user: User, way: str, target: str, strict: bool) -> HttpResponse:
    """After the first step. If `strict`, a user without an authenticator has to set one up."""
    if not (strict or totp.device_of(user)):
        return _log_in(request, user, way, target)
    request.session.cycle_key()
    request.session[HALFWAY] = {
        "user": user.pk,
        "password": user.get_session_auth_hash(),
        "until": time.time() + HALFWAY_S,
        "way": way,
        "target": target,
    }
    return redirect("login-code")


@login_not_required
@never_cache
def second_step(request: HttpRequest) -> HttpResponse:
    halfway = request.session.get(HALFWAY, {})
    user = halfway and User.objects.filter(pk=halfway["user"], is_active=True).first()
    if (
        not user
        or halfway["until"] < time.time()
        or halfway["password"] != user.get_session_auth_hash()
    ):
        return redirect("login")
    form = totp.CodeForm(request, user)
    if form.is_valid():
        del request.session[HALFWAY]
        return _log_in(request, user, f"{halfway['way']} and code", halfway["target"])
    if form.is_bound:
        user_login_failed.send(__name__, credentials={"username": user.username}, request=request)
    return render(request, "accounts/code.html", {"form": form})


def _log_in(request: HttpRequest, user: Any, way: str, target: str) -> HttpResponse:
    user.proved_by = way
    auth.login(request, user, BACKEND)
    return HttpResponseRedirect(target)


def name_to_count(request: HttpRequest, credentials: dict[str, Any] | None) -> str | None:
    """What django-axes stores of a login. A name that is nobody's may be a mistyped password."""
    name = (credentials or {}).get("username") or request.POST.get("username")
    if not name or ("\0" not in name and User.objects.filter(username=name).exists()):
        return name or None
    return f"unknown {salted_hmac('login', name).hexdigest()[:12]}"
