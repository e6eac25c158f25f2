from django.apps import AppConfig


class StrokeConfig(AppConfig):
    name = "detection.stroke"
    verbose_name = "Post-stroke epilepsy"
