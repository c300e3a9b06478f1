"""What the routes work with."""

from dataclasses import dataclass

from fastapi import Request

from wearout.api.bodies import Bodies
from wearout.api.desk import Desk
from wearout.api.helpers import Helpers
from wearout.settings import Settings


@dataclass(frozen=True)
class Services:
    settings: Settings
    desk: Desk
    helpers: Helpers
    bodies: Bodies


def services_of(request: Request) -> Services:
    services: Services = request.app.state.services
    return services
