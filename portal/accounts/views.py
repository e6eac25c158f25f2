"""A user's own account: their authenticator and their tokens."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST
from knox.models import AuthToken

from portal.accounts import totp
from portal.accounts.requests import user_of


def account(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    context = {
        "device": totp.device_of(user),
        "required": settings.REQUIRE_TOTP,
        "tokens": AuthToken.objects.filter(user=user).order_by("created"),
    }
    return render(request, "accounts/account.html", context)


@never_cache
def authenticator(request: HttpRequest) -> HttpResponse:
    """A right code sets one up, or takes away the one that is there."""
    form = totp.CodeForm(request, user_of(request))
    if not form.is_valid():
        return render(request, "accounts/code.html", {"form": form})
    if not form.offered:
        totp.remove_device(user_of(request))
    return redirect("account")


@require_POST
def revoke(request: HttpRequest) -> HttpResponse:
    for token in AuthToken.objects.filter(user=user_of(request)):
        if token.token_key == request.POST.get("token"):
            token.delete()
    return redirect("account")
