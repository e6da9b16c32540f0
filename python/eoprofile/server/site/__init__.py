"""The map: the page of `outputs.page`, served. What lies under /map is private to that page."""

from fastapi import APIRouter

from eoprofile.server.service import Service
from eoprofile.server.site import files, ground, trips


def endpoints(service: Service) -> APIRouter:
    """The page at /, its files under /static, and what it asks for under /map."""
    site = APIRouter()
    site.include_router(files.endpoints(service.settings))
    site.include_router(ground.endpoints(service))
    site.include_router(trips.endpoints(service))
    return site
