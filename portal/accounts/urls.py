from django.contrib.auth.views import LogoutView, PasswordChangeView
from django.urls import path, reverse_lazy

from portal.accounts import idle, logins, oidc, views

urlpatterns = [
    path("login/", logins.LoginView.as_view(), name="login"),
    path("login/code/", logins.second_step, name="login-code"),
    path("login/oidc/", oidc.start, name="oidc_authentication_init"),
    path("login/oidc/callback/", oidc.callback, name="oidc_authentication_callback"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("session/", idle.seconds_left),
    path("account/", views.account, name="account"),
    path("account/authenticator/", views.authenticator, name="authenticator"),
    path("account/revoke/", views.revoke, name="revoke"),
    path(
        "password/",
        PasswordChangeView.as_view(
            template_name="accounts/password.html", success_url=reverse_lazy("worklist")
        ),
        name="password",
    ),
]
