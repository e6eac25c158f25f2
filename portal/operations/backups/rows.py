"""The database as one file of JSON lines for each table, which either engine can take in.

The models are those of the migrations that the rows were written under, so rows of an earlier
release go into the tables of that release, and are then migrated like any others.
"""

import base64
import gzip
import json
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.apps.registry import Apps
from django.db import connection, models, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from portal.eeg.errors import BadInput

Migration = tuple[str, str]
# Few, since one row may be a signed report with its pages of EEG.
ROWS_AT_ONCE, BYTES_AT_ONCE = 100, 1 << 20
_AS_THEY_ARE = (models.IntegerField, models.FloatField, models.BooleanField)


@contextmanager
def snapshot() -> Iterator[None]:
    """Inside, every query sees the database as it was at one moment. No writer waits for it."""
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
        return
    with connection.cursor() as cursor:
        cursor.execute("BEGIN DEFERRED")  # `atomic` would take the lock for writing.
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def applied() -> list[Migration]:
    return sorted(MigrationLoader(connection).applied_migrations)


def _ends(loader: MigrationLoader, migrations: Iterable[Migration]) -> list[Migration]:
    """Each application's last."""
    nodes = set(migrations) & loader.graph.nodes.keys()
    return [
        node
        for node in sorted(nodes)
        if not any(
            c.key in nodes and c.key[0] == node[0] for c in loader.graph.node_map[node].children
        )
    ]


def models_after(migrations: Iterable[Migration]) -> Apps:
    loader = MigrationLoader(None)
    return loader.project_state(_ends(loader, migrations)).apps


def _tables(apps: Apps) -> dict[str, Any]:
    found = apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in found if not model._meta.proxy}


def dump(apps: Apps, folder: Path) -> dict[str, dict[str, Any]]:
    """Returns what `load` needs to know of each table."""
    folder.mkdir(exist_ok=True)
    tables = {}
    for name, model in _tables(apps).items():
        columns, count = [field.attname for field in model._meta.concrete_fields], 0
        rows = model._base_manager.order_by("pk").values_list(*columns)
        with gzip.open(folder / f"{name}.jsonl.gz", "wt", compresslevel=1) as file:
            for row in rows.iterator(ROWS_AT_ONCE):
                file.write(_encoder.encode(row) + "\n")
                count += 1
        tables[name] = {"columns": columns, "rows": count, "last_id": _last_id(model)}
    return tables


def _as_text(value: Any) -> str:
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return str(value)


_encoder = json.JSONEncoder(default=_as_text, separators=(",", ":"))


def _last_id(model: Any) -> int | None:
    """That of a deleted row too: an erased recording's id must never be another's."""
    if not isinstance(model._meta.pk, models.AutoField):
        return None
    query = {
        "sqlite": "SELECT max(seq) FROM sqlite_sequence WHERE name = %s",
        "postgresql": "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, 'id'))",
    }
    with connection.cursor() as cursor:
        cursor.execute(query[connection.vendor], [model._meta.db_table])
        last: int | None = cursor.fetchone()[0]
    return last


def load(migrations: list[Migration], tables: dict[str, dict[str, Any]], folder: Path) -> None:
    """Make the tables in an empty database, and fill them."""
    executor = MigrationExecutor(connection)
    executor.migrate(_ends(executor.loader, migrations))
    known = _tables(models_after(migrations))
    with transaction.atomic():  # Foreign keys are checked at its end.
        for name, table in tables.items():
            _fill(known[name], table["columns"], folder / f"{name}.jsonl.gz")
            if (count := known[name]._base_manager.count()) != table["rows"]:
                raise BadInput(f"{folder}: {name} has {count} rows, not {table['rows']}")
            if table["last_id"]:
                _count_on_from(name, table["last_id"])


def _fill(model: Any, columns: list[str], path: Path) -> None:
    """By SQL, since saving a model would set its times anew."""
    fields, quoted = [model._meta.get_field(name) for name in columns], connection.ops.quote_name
    insert = "INSERT INTO {} ({}) VALUES ({})".format(
        quoted(model._meta.db_table),
        ", ".join(quoted(field.column) for field in fields),
        ", ".join(["%s"] * len(fields)),
    )
    special = [(at, f) for at, f in enumerate(fields) if not isinstance(f, _AS_THEY_ARE)]
    with gzip.open(path, "rt") as file, connection.cursor() as cursor:
        while rows := [json.loads(_storable(line)) for line in file.readlines(BYTES_AT_ONCE)]:
            for row in rows:
                for at, field in special:
                    row[at] = field.get_db_prep_save(field.to_python(row[at]), cursor.db)
            cursor.executemany(insert, rows)


def _storable(line: str) -> str:
    """SQLite takes a NUL in a text. PostgreSQL does not, and gets the replacement character."""
    if "\\u0000" in line and connection.vendor == "postgresql":
        return re.sub(r"\\(u0000|.)", lambda m: "\ufffd" if m[1] == "u0000" else m[0], line)
    return line


def _count_on_from(table: str, last: int) -> None:
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT setval(pg_get_serial_sequence(%s, 'id'), %s)", [table, last])
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table, last])


def drop_all() -> None:
    """Only for what an unfinished restore left."""
    cascade = " CASCADE" if connection.vendor == "postgresql" else ""
    with connection.constraint_checks_disabled(), connection.cursor() as cursor:
        for name in connection.introspection.table_names():
            cursor.execute(f"DROP TABLE {connection.ops.quote_name(name)}{cascade}")
