"""Codes from an authenticator app, through django-otp."""

from base64 import b32encode
from typing import Any

import segno
from django import forms
from django.db import transaction
from django.http import HttpRequest
from django_otp.plugins.otp_totp.models import TOTPDevice, default_key

from portal.accounts.models import User

OFFERED = "offered_key"


def device_of(user: User) -> TOTPDevice | None:
    return TOTPDevice.objects.filter(user=user, confirmed=True).first()


def remove_device(user: User) -> None:
    TOTPDevice.objects.filter(user=user).delete()


class CodeForm(forms.Form):
    """Checks a code. A user without a device is offered a key, which a right code makes theirs."""

    code = forms.CharField(
        max_length=20,
        widget=forms.TextInput(
            {"autocomplete": "one-time-code", "inputmode": "numeric", "autofocus": True}
        ),
    )

    def __init__(self, request: HttpRequest, user: User) -> None:
        super().__init__(request.POST if request.method == "POST" else None)
        self.session = request.session
        self.device: Any = device_of(user)
        self.offered = self.device is None
        if self.device is None:
            key = self.session.setdefault(f"{OFFERED}_{user.pk}", default_key())
            self.device = TOTPDevice(user=user, name="Authenticator app", key=key)

    @property
    def picture(self) -> str:
        return segno.make(self.device.config_url).svg_data_uri(scale=4, light="#fff")

    @property
    def secret(self) -> str:
        return b32encode(self.device.bin_key).decode()

    def clean_code(self) -> str:
        code: str = self.cleaned_data["code"].replace(" ", "")
        if refusal := self._adopt(code) if self.offered else self._check(code):
            raise forms.ValidationError(refusal)
        return code

    @transaction.atomic
    def _check(self, code: str) -> str:
        """Under a lock, so that a code counts once and guesses cannot pass the delay together."""
        device = TOTPDevice.objects.select_for_update().get(pk=self.device.pk)
        if not device.verify_is_allowed()[0]:
            return "After a wrong code there is a pause. Wait a little, and enter a new one."
        return "" if device.verify_token(code) else "That code is wrong, or has been used."

    @transaction.atomic
    def _adopt(self, code: str) -> str:
        if self.device.verify_token(code):
            del self.session[f"{OFFERED}_{self.device.user_id}"]
            return ""
        transaction.set_rollback(True)  # A wrong code saves the device too.
        return "That code is wrong. Check the phone’s clock, and try the next one."
