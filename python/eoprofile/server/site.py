"""The map."""

from fastapi import APIRouter

from eoprofile.server.service import Service


def endpoints(service: Service) -> APIRouter:
    """The page at /, its files under /static, and what it asks for under /map."""
    return APIRouter()
