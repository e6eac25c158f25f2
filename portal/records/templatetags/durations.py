from django import template

register = template.Library()


@register.filter
def clock(seconds: float | None) -> str:
    """A duration as h:mm:ss."""
    if seconds is None:
        return ""
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"
