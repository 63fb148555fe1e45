"""MuJoCo Studio's web viewer, showing a live gait to this machine only."""

import dataclasses
import re
from collections.abc import Callable

import mujoco
from mujoco.studio import launch_web, messages, plugin, ux, viewer_protocol, viewer_utils
from mujoco.studio.app import inputs
from mujoco.studio.dear_imgui import dear_imgui as imgui
from mujoco.studio.web import web_server
from websockets.asyncio.server import ServerConnection
from websockets.http11 import Request, Response

from mjwalk.errors import SimulationError
from mjwalk.render.live import KEYS, LEGEND, MOUSE, Live
from mjwalk.render.shapes import Shape, floor_lines, plain_floor, solid
from mjwalk.render.skeleton import HIDDEN

LOWEST_VIEW = -1.0  # degrees of elevation, which keep the camera above the floor
MARGIN, PANEL_WIDTH, BANNER_WIDTH, BANNER_SCALE = 8.0, 360.0, 560.0, 1.6  # pixels, and a factor on the letters
ROOMY = 1000.0  # pixels of width, from which the controls are open
STUDIO_BAR = 44.0  # pixels at the bottom, which Studio keeps for its own status
_LOCAL = re.compile(r"(localhost|127\.0\.0\.1|\[::1\])(:\d+)?", re.IGNORECASE)


@dataclasses.dataclass(frozen=True)
class Frame:
    """What the simulation's thread hands to the viewer's, whole."""

    status: str = ""
    banner: str = ""
    resets: int = 0
    geoms: tuple[mujoco.MjvGeom, ...] = ()


def _in_lines(text: str) -> str:
    """Break lines at their wide gaps, since ImGui would break them within a word."""
    return re.sub(r"(?m)^(?=.{53})(.{1,52}) {3}", "\\1\n", text)


class Panel(plugin.ViewerPlugin):
    """The status, a button for each key, the mouse, and the camera that follows the walker."""

    def __init__(self, live: Live) -> None:
        self.live, self.frame, self._framed, self._ux = live, Frame(), -1, ux.UxState()
        self._roomy: bool | None = None

    @messages.handler
    def on_update(self, _: messages.UpdateEvent) -> None:
        viewer = self.viewer
        if viewer.model.nq != self.live.visual.model.nq:
            return
        if self._framed != self.frame.resets:
            self.live.visual.frame(viewer.camera)
            viewer.camera.type, viewer.camera.trackbodyid = (
                mujoco.mjtCamera.mjCAMERA_TRACKING,
                viewer.model.body("pelvis").id,
            )
            viewer.vis_options.flags[mujoco.mjtVisFlag.mjVIS_TENDON] = False  # The browser's copy has fixed colours.
            self._framed = self.frame.resets
        viewer.extra_geoms[:] = self.frame.geoms
        inputs.handle_mouse_events(
            viewer.model, viewer.data, viewer.camera, viewer.vis_options, viewer.perturb, self._ux
        )
        viewer.camera.elevation = min(viewer.camera.elevation, LOWEST_VIEW)
        viewer_utils.apply_perturb(viewer, viewer.model, viewer.data)

    @messages.handler
    def on_gui(self, _: messages.BuildGuiEvent) -> None:
        size, flags = imgui.GetIO().DisplaySize, imgui.WindowFlags
        imgui.SetNextWindowPos(imgui.Vec2(MARGIN, size.y - STUDIO_BAR), int(imgui.Cond.Always), imgui.Vec2(0, 1))
        imgui.SetNextWindowSize(imgui.Vec2(min(size.x - 2 * MARGIN, PANEL_WIDTH), 0))
        imgui.Begin("mjwalk", flags=int(flags.NoResize) | int(flags.NoNav))
        imgui.TextWrapped(_in_lines(self.frame.status))
        if self._roomy != (roomy := size.x >= ROOMY):  # In a small window the open panel would hide the walker.
            imgui.SetNextItemOpen(roomy)
            self._roomy = roomy
        if imgui.CollapsingHeader("Controls"):
            for place, action in enumerate(self.live.actions):
                if place % 2:
                    imgui.SameLine(min(size.x - 2 * MARGIN, PANEL_WIDTH) / 2)
                if imgui.Button(f"{action} ({KEYS[action].label})"):
                    self.live.requests.put(action)
            imgui.TextWrapped(_in_lines(f"{MOUSE}\n{LEGEND}"))
        for action in self.live.actions:
            if imgui.IsKeyPressed(getattr(imgui.Key, KEYS[action].imgui), False):
                self.live.requests.put(action)
        imgui.End()
        if self.frame.banner:
            imgui.SetNextWindowPos(imgui.Vec2(size.x / 2, 3 * MARGIN), int(imgui.Cond.Always), imgui.Vec2(0.5, 0))
            imgui.SetNextWindowSize(imgui.Vec2(min(size.x - 2 * MARGIN, BANNER_WIDTH), 0))
            imgui.Begin("banner", flags=int(flags.NoDecoration) | int(flags.NoInputs) | int(flags.NoFocusOnAppearing))
            imgui.SetWindowFontScale(BANNER_SCALE)
            imgui.TextWrapped(self.frame.banner)
            imgui.End()


def _own_pages_only(serve_sockets: Callable[..., object]) -> Callable[..., object]:
    """Studio's server answers any page that the browser has open. This refuses all but those that it served."""

    def guarded(*inputs: object, process_request: Callable[..., Response | None], **options: object) -> object:
        def process(connection: ServerConnection, request: Request) -> Response | None:
            hosts = request.headers.get_all("Host")
            local = len(hosts) == 1 and _LOCAL.fullmatch(hosts[0])
            if local and all(origin == f"http://{hosts[0]}" for origin in request.headers.get_all("Origin")):
                return process_request(connection, request)
            return connection.respond(403, "This viewer serves only its own page, at localhost.\n")

        return serve_sockets(*inputs, process_request=process, **options)

    return guarded


web_server.serve = _own_pages_only(web_server.serve)


def _around_the_origin(live: Live, boxes: list[Shape]) -> tuple[mujoco.MjvGeom, ...]:
    """Move the posed body over the origin, and return all else that is drawn, moved with it.

    The camera of a second tab stays at the origin, so the world has to slide past it.
    """
    visual = live.visual
    centre = visual.data.body("pelvis").subtree_com * [1, 1, 0]
    shapes = [
        *visual.extras(live.signal),
        *visual.muscle_shapes(),
        *boxes,
        *(() if visual.uneven else floor_lines(centre)),
    ]
    geoms = tuple(mujoco.MjvGeom() for _ in shapes)
    for make, geom in zip(shapes, geoms, strict=True):
        make(geom)
        geom.pos -= centre
    for joint, place in (("pelvis_tx", centre[0]), ("pelvis_tz", -centre[1])):
        if joint in visual.joints:
            visual.data.joint(joint).qpos = live.signal(joint) - place
    return geoms


def serve(live: Live, port: int) -> None:
    model, panel = live.visual.model, Panel(live)
    obstacles = model.geom_bodyid == model.body("obstacles").id
    parts = zip(model.geom_size[obstacles], model.geom_pos[obstacles], model.geom_rgba[obstacles], strict=True)
    boxes, model.geom_group[obstacles] = [solid("BOX", *each) for each in parts], HIDDEN
    plain_floor(model)
    config = viewer_protocol.ViewerConfig(title="mjwalk", gfx="web", http_port=port, private=True)
    with launch_web.launch(config, plugins=[panel]) as handle:
        while handle.is_running():
            live.update()
            panel.frame = Frame(live.status(), live.banner(), live.resets, _around_the_origin(live, boxes))
            handle.sync(model, live.visual.data)
    raise SimulationError("The web viewer stopped. Is its port free?")
