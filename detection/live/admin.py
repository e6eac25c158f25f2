from django import forms
from django.contrib import admin

from detection.live.models import Webhook
from detection.live.webhooks import parse_address
from portal.eeg.errors import BadInput

SHORTEST_SECRET = 16


class WebhookForm(forms.ModelForm[Webhook]):
    def clean_url(self) -> str:
        url: str = self.cleaned_data["url"]
        try:
            parse_address(url)
        except BadInput as error:
            raise forms.ValidationError(str(error)) from error
        return url

    def clean_secret(self) -> str:
        secret: str = self.cleaned_data["secret"]
        if len(secret) < SHORTEST_SECRET:
            raise forms.ValidationError(f"A secret has at least {SHORTEST_SECRET} characters.")
        return secret


@admin.register(Webhook)
class WebhookAdmin(admin.ModelAdmin[Webhook]):
    form = WebhookForm
    list_display = ["cohort", "url", "enabled"]
