"""Who may use each route and socket. One that is not listed here fails the walk."""

PUBLIC, USERS, MEMBERS, OWNER, ADMINS, NOBODY = (
    {"anonymous", "outsider", "member", "admin"},
    {"outsider", "member", "admin"},
    {"member", "admin"},
    {"member"},
    {"admin"},
    set(),
)


def under(prefix, names):
    """A lone slash stands for the prefix itself."""
    return [prefix + name.removeprefix("/") for name in names.split()]


def rule(who, routes):
    return dict.fromkeys(routes, who)


RECORDING, COHORT = "/api/v1/recordings/<int:id>/", "/api/v1/cohorts/<int:id>/"
MODEL_PAGES = (
    "/ add/ <path:object_id>/ <path:object_id>/change/ <path:object_id>/delete/ "
    "<path:object_id>/history/"
)
ADMIN_MODELS = """
    accounts/user accounts/auditentry records/cohort records/patient records/recording
    records/layoutanswers detection/retraining detection/modelversion detection/promotion
    live/webhook stroke/study axes/accessattempt axes/accesslog axes/accessfailurelog knox/authtoken
"""
ADMIN_PAGES = """
    / status/ logout/ password_change/ password_change/done/ autocomplete/ jsi18n/ (?P<url>.*)$
    ^(?P<app_label>accounts|records|detection|live|stroke|axes|knox)/$
    r/<path:content_type_id>/<path:object_id>/ accounts/user/<id>/password/
    accounts/auditentry/export/ detection/modelversion/import/
    detection/modelversion/<int:id>/promote/ detection/modelversion/<int:id>/roll-back/
    detection/modelversion/<int:id>/export/ stroke/study/<int:id>/csv/ stroke/study/<int:id>/state/
    stroke/study/rows/<int:id>/keep/
"""
RECORDING_PAGES = """
    / corrections/ import-labels/ readers/ adjudicate/ components/ averages/ verdict/ groups/
    similar/ report/ reports/<int:report>/ sleep/
"""
RECORDING_API = """
    / answers/ assignments/ bad-channels/ spectrogram/ events/ signal/ labels/ labels/import/
    labels/<int:label>/ labels/<int:label>/history/ paged/ read/ sign-off/ agreement/ disagreements/
    consensus/ export/ decompositions/ decompositions/<int:decomposition>/
    decompositions/<int:decomposition>/courses/ decompositions/<int:decomposition>/signal/ average/
    average/events/ average/tables/ average/tables/<int:table>/ proposals/
    proposals/<int:proposal>/explanation/ ranking/ runs/ trends/ verdict/ clusters/ similar/ epochs/
    batches/ batches/undo/ report/ report/draft/ report/sign/ reports/ reports/<int:report>/ sleep/
    stages/ hypnogram/
"""

ROUTES = {
    **rule(PUBLIC, under("/", "healthz session/ api/v1/schema/ admin/login/")),
    **rule(PUBLIC, under("/login/", "/ code/ oidc/ oidc/callback/")),
    **rule(USERS, under("/", "/ upload/ cohorts/ live/ logout/ password/")),
    **rule(USERS, under("/account/", "/ authenticator/ revoke/")),
    **rule(USERS, under("/api/v1/", "cohorts/ patients/ recordings/ streams/ uploads/")),
    **rule(USERS, under("/api/v1/", "methods/ preferences/")),
    **rule(MEMBERS, under("/", "patients/<int:id>/ live/<int:id>/")),
    **rule(MEMBERS, under("/cohorts/<int:id>/", "/ readers/ teach/")),
    **rule(MEMBERS, under("/recordings/<int:id>/", RECORDING_PAGES)),
    **rule(MEMBERS, under(RECORDING, RECORDING_API)),
    **rule(MEMBERS, under(COHORT, "patient-list/ assignments/ agreement/ exports/ teach/")),
    **rule(MEMBERS, under("/api/v1/streams/<int:id>/", "/ acknowledge/ alarms/ end/ triggers/")),
    "/api/v1/patients/<int:id>/diagnosis/": MEMBERS,
    **rule(OWNER, ["/api/v1/uploads/<uuid:key>/", f"{COHORT}exports/<int:export>/"]),
    **rule(ADMINS, under("/admin/", ADMIN_PAGES)),
    **{
        page: ADMINS
        for model in ADMIN_MODELS.split()
        for page in under(f"/admin/{model}/", MODEL_PAGES)
    },
}

NARROWER = {
    **rule(ADMINS, [f"{RECORDING}assignments/", f"{COHORT}assignments/", f"{RECORDING}consensus/"]),
    **rule(OWNER, under(RECORDING, "labels/<int:label>/")),
}
"""Who may change things there. The others who may read get 403."""

SOCKETS = {
    "/ws/recordings/<int:id>/": MEMBERS,
    "/ws/retrainings/<int:id>/": ADMINS,
    "/ws/live/": USERS,
    "/ws/live/send/": USERS,
    "/ws/live/<int:id>/": MEMBERS,
    "/": NOBODY,
}
