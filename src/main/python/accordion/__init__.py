"""A client for Accordion's service. The Gymnasium environments are in `accordion.gym`."""

from accordion._client import Client, Stored
from accordion._http import AccordionError
from accordion._job import Job
from accordion._local import serve
from accordion._stepping import Environment, Seats

__all__ = ["AccordionError", "Client", "Environment", "Job", "Seats", "Stored", "serve"]
