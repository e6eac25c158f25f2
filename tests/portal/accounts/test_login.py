from portal.accounts.credentials import set_random_password
from portal.accounts.models import User


def test_repeated_wrong_passwords_lock_the_login(db, client, settings):
    right = {"username": "member", "password": set_random_password(User(username="member"))}
    assert client.post("/login/", right).url == "/"
    client.post("/logout/")
    for _ in range(settings.AXES_FAILURE_LIMIT):
        client.post("/login/", right | {"password": "wrong"})
    assert client.post("/login/", right).status_code == 429


def test_a_demoted_admin_loses_the_admin_pages(admin):
    assert admin.get("/admin/").status_code == 200
    admin.user.role = "physician"
    admin.user.save()
    assert admin.get("/admin/").status_code == 302


def test_djangos_own_superuser_is_an_admin(db):
    assert User.objects.create_superuser("root").is_admin
