import asyncio
import copy
import re

import pytest
from asgiref.sync import async_to_sync
from django.db import transaction
from django.test import Client

from portal.asgi import application
from portal.urls import socket_patterns
from tests.portal.access_rules import ADMINS, NARROWER, PUBLIC, ROUTES, SOCKETS
from tests.routes import address_of, routes


@pytest.fixture
def people(member, outsider, admin):
    return {"anonymous": Client(), "outsider": outsider, "member": member, "admin": admin}


def ask(person, method, address):
    """Whatever the request changes is undone, a logout too."""
    body = (
        {"data": '{"revision": 1}', "content_type": "application/json"} if method == "patch" else {}
    )
    cookies = copy.deepcopy(person.cookies)
    with transaction.atomic():
        response = getattr(person, method)(
            f"{address}{'?revision=1' * (method == 'delete')}", **body
        )
        transaction.set_rollback(True)
    person.cookies = cookies
    if response.status_code == 302 and re.match(r"(/admin)?/login/\?next=", response.url):
        return "login"
    return response.status_code


def allowed_answers(name, route, method):
    if name not in ROUTES[route]:
        if ROUTES[route] is ADMINS:
            return {"login", 302} if route == "/admin/logout/" else {"login"}
        if name == "anonymous":
            return {401} if route.startswith("/api/") else {"login"}
        return {404}
    if route == "/healthz":
        return {200, 503}
    if method != "get" and name not in NARROWER.get(route, PUBLIC):
        return {403, 405}
    # Django's admin refuses even admins where rows are read-only, and some pages need a row.
    further = {403, 404} if ROUTES[route] is ADMINS else {404} if "oidc" in route else set()
    return {200, 201, 202, 204, 302, 400, 405, 415} | further


def test_every_route_and_socket_has_a_rule_and_every_rule_a_route():
    assert set(routes()) == set(ROUTES)
    assert set(routes(socket_patterns)) == set(SOCKETS)


def test_each_person_gets_on_each_route_what_its_rule_says(ids, people):
    wrong = {}
    for route in routes():
        for name, person in people.items():
            more = ["put", "patch", "delete"] * route.startswith("/api/")
            more += ["head", "options"] * (name not in ROUTES[route])
            for method in ("get", "post", *more):
                answer = ask(person, method, address_of(route, ids))
                if answer not in allowed_answers(name, route, method):
                    wrong[name, method, route] = answer
    assert wrong == {}


@async_to_sync
async def opens(person, path):
    cookies = "; ".join(f"{name}={one.value}" for name, one in person.cookies.items())
    headers = [(b"host", b"localhost"), (b"cookie", cookies.encode())]
    scope = {"type": "websocket", "path": path, "query_string": b"", "headers": headers}
    events, answers = asyncio.Queue(), asyncio.Queue()
    await events.put({"type": "websocket.connect"})
    serving = asyncio.create_task(application(scope, events.get, answers.put))
    answer = await asyncio.wait_for(answers.get(), 60)
    await events.put({"type": "websocket.disconnect", "code": 1000})
    await serving
    return answer["type"] == "websocket.accept"


def test_each_socket_opens_for_those_whom_its_rule_names(ids, people, monkeypatch):
    monkeypatch.setattr("channels.db.close_old_connections", lambda: None)
    monkeypatch.setattr("portal.records.nudges.available", lambda: False)
    for route in routes(socket_patterns):
        let_in = {name for name, one in people.items() if opens(one, address_of(route, ids))}
        assert let_in == SOCKETS[route], route
