"""Resumable uploads: the tus 1.0 protocol with its creation and termination extensions."""

import base64
import fcntl
import shutil
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import status
from rest_framework.request import Request
from rest_framework.response import Response

from portal.eeg.errors import BadInput
from portal.eeg.limits import FILE_BYTES
from portal.records.api.base import RestrictedView
from portal.records.models import Upload
from portal.rest import Refusal

VERSION = "1.0.0"
CHUNK_TYPE = "application/offset+octet-stream"


def _header(name: str, type: type) -> OpenApiParameter:
    return OpenApiParameter(name, type, OpenApiParameter.HEADER, required=True)


def _count(request: Request, name: str) -> int:
    text = request.headers.get(name, "")
    if not (text.isascii() and text.isdecimal() and len(text) < 19):
        raise BadInput(f"{name} must be a number of bytes, not {text!r}")
    return int(text)


def _file_name(request: Request) -> str:
    pairs = (
        item.strip().partition(" ")
        for item in request.headers.get("Upload-Metadata", "").split(",")
    )
    try:
        name = base64.b64decode({key: value for key, _, value in pairs}["filename"]).decode()
    except (KeyError, ValueError) as error:
        raise BadInput("Upload-Metadata must hold a filename, in base64") from error
    if not 0 < len(name) <= 1000 or "\0" in name:
        raise BadInput("a filename has 1 to 1000 characters, and no NUL")
    return name


class TusView(RestrictedView):
    @property
    def default_response_headers(self) -> dict[str, str]:
        tus = {"Tus-Resumable": VERSION, "Tus-Version": VERSION, "Cache-Control": "no-store"}
        return super().default_response_headers | tus

    def options(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Response:
        headers = {"Tus-Extension": "creation,termination", "Tus-Max-Size": str(FILE_BYTES.most)}
        return Response(status=status.HTTP_204_NO_CONTENT, headers=headers)


class Uploads(TusView):
    @extend_schema(
        parameters=[_header("Upload-Length", int), _header("Upload-Metadata", str)],
        request=None,
        responses={201: None},
    )
    def post(self, request: Request) -> Response:
        """Begin a tus upload. Its id, the end of `Location`, then goes to POST /recordings/."""
        name, size = _file_name(request), _count(request, "Upload-Length")
        if size > FILE_BYTES.most:
            raise Refusal(413, f"{name}: larger than the limit of {FILE_BYTES.most / 1e9:.0f} GB")
        if size > shutil.disk_usage(settings.HOME).free:
            raise Refusal(413, f"{name}: the server has too little free space for it")
        upload = Upload(user=self.user, name=name, size=size)
        upload.path.parent.mkdir(exist_ok=True)
        upload.path.touch()
        upload.save()
        location = reverse("api-upload", args=[upload.pk])
        return Response(status=status.HTTP_201_CREATED, headers={"Location": location})


class UploadDetail(TusView):
    def find(self) -> None:
        self.upload = get_object_or_404(Upload, user=self.user, pk=self.kwargs["key"])

    def head(self, request: Request, key: str) -> Response:
        sizes = {"Upload-Offset": str(self.upload.offset), "Upload-Length": str(self.upload.size)}
        return Response(headers=sizes)

    @extend_schema(
        parameters=[_header("Upload-Offset", int)],
        request={CHUNK_TYPE: OpenApiTypes.BINARY},
        responses={204: None},
    )
    def patch(self, request: Request, key: str) -> Response:
        """Append at `Upload-Offset`. After a dropped connection, HEAD tells where to go on."""
        if request.content_type != CHUNK_TYPE:
            raise Refusal(415, f"Content-Type must be {CHUNK_TYPE}")
        offset, length = _count(request, "Upload-Offset"), _count(request, "Content-Length")
        if offset + length > self.upload.size:
            raise Refusal(413, f"{self.upload.name}: more than the announced Upload-Length")
        self._append(request, offset)
        Upload.objects.filter(pk=self.upload.pk).update(touched=timezone.now())
        reached = {"Upload-Offset": str(self.upload.offset)}
        return Response(status=status.HTTP_204_NO_CONTENT, headers=reached)

    def _append(self, request: Request, offset: int) -> None:
        with self.upload.path.open("ab") as file:
            fcntl.flock(file, fcntl.LOCK_EX)  # A retry may overtake the request that it repeats.
            if offset != self.upload.offset:
                raise Refusal(409, f"Upload-Offset must be {self.upload.offset}, not {offset}")
            if request.stream:
                shutil.copyfileobj(request.stream, file)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, key: str) -> Response:
        self.upload.delete()
        return Response(status=status.HTTP_204_NO_CONTENT)
