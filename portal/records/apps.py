from importlib import import_module

from django.apps import AppConfig


class RecordsConfig(AppConfig):
    name = "portal.records"

    def ready(self) -> None:
        import_module("portal.records.cleanup")
