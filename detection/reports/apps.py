from django.apps import AppConfig


class ReportsConfig(AppConfig):
    name = "detection.reports"

    def ready(self) -> None:
        from detection.reports import signing
        from portal.records import hooks

        hooks.retimed.connect(signing.retime)
