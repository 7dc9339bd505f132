// The mesh in three.js. It is drawn only when something has changed, or while a mode swings.
import * as THREE from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { axesTriad } from "../bindings/io/report/charts.js";
import { type Colour, rampColour } from "../bindings/io/report/colours.js";
import type { Scalar } from "../bindings/io/report/surface.js";
import { fill } from "./dom.js";
import { placer, type Shape } from "./geometry.js";

/** A field, or a colour for each triangle. */
export type Colouring = Scalar | ((triangle: number) => Colour);

/** A point in a triangle. */
export interface Hit {
  nodes: number[];
  weights: number[];
  place: THREE.Vector3;
}

const RAMP_STEPS = 256;
const TURN = 0.12;
const SWING_MILLISECONDS = 1600;
/** A pointer that moves by more pixels than this was dragged. */
const CLICK_SLACK = 4;

function rampTexture(): THREE.DataTexture {
  const pixels = Array.from({ length: RAMP_STEPS }, (_, i) => [...rampColour(i / (RAMP_STEPS - 1)), 255]);
  const texture = new THREE.DataTexture(Uint8Array.from(pixels.flat()), RAMP_STEPS, 1);
  texture.colorSpace = THREE.SRGBColorSpace;
  texture.needsUpdate = true;
  return texture;
}

function paint(geometry: THREE.BufferGeometry, colourOf: (triangle: number) => Colour): THREE.BufferGeometry {
  const colours = new Float32Array(3 * geometry.getAttribute("position").count);
  // Squaring is near enough to the step from sRGB to linear light.
  colours.forEach((_, k) => (colours[k] = (colourOf(Math.floor(k / 9))[k % 3] / 255) ** 2));
  return geometry.setAttribute("color", new THREE.BufferAttribute(colours, 3));
}

function replaceGeometry(object: THREE.Mesh | THREE.LineSegments, geometry: THREE.BufferGeometry): void {
  object.geometry.dispose();
  object.geometry = geometry;
  object.updateMorphTargets();
}

export class Viewer {
  private readonly renderer: THREE.WebGLRenderer;
  private readonly scene = new THREE.Scene();
  private readonly camera = new THREE.PerspectiveCamera(29, 1, 0.05, 20);
  private readonly controls: OrbitControls;
  private readonly fieldMaterial = new THREE.MeshLambertMaterial({ map: rampTexture() });
  private readonly plainMaterial = new THREE.MeshLambertMaterial({ vertexColors: true });
  private readonly body = new THREE.Mesh(new THREE.BufferGeometry(), this.plainMaterial);
  private readonly glyphs = new THREE.Mesh(new THREE.BufferGeometry(), this.plainMaterial);
  private readonly marker = new THREE.Mesh(new THREE.SphereGeometry(0.007), new THREE.MeshBasicMaterial());
  private readonly lines = new THREE.LineSegments(
    new THREE.BufferGeometry(),
    new THREE.LineBasicMaterial({ color: 0x18202c, transparent: true, opacity: 0.55 }),
  );
  private shown: Shape | undefined;
  private frame = 0;

  /** Throws where the browser has no WebGL. */
  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly onClick: (hit: Hit) => void,
  ) {
    const { camera } = this;
    this.renderer = new THREE.WebGLRenderer({ canvas, antialias: true, alpha: true });
    for (const material of [this.fieldMaterial, this.plainMaterial])
      material.setValues({
        flatShading: true,
        side: THREE.DoubleSide,
        polygonOffset: true,
        polygonOffsetFactor: 1,
        polygonOffsetUnits: 1,
      });
    const lamp = new THREE.DirectionalLight(0xffffff, 1.9);
    lamp.position.set(-0.5, 1.8, 0.5);
    this.body.frustumCulled = this.lines.frustumCulled = this.glyphs.frustumCulled = false;
    this.scene.add(this.body, this.lines, this.glyphs, this.marker);
    this.scene.add(camera.add(lamp), new THREE.AmbientLight(0xffffff, 1.4));
    camera.up.set(0, 0, 1);
    this.controls = new OrbitControls(camera, canvas);
    Object.assign(this.controls, { minDistance: 0.3, maxDistance: 12 });
    this.controls.addEventListener("change", () => this.redraw());
    canvas.addEventListener("keydown", (event) => this.steer(event));
    let pressed = [0, 0];
    canvas.addEventListener("pointerdown", ({ offsetX, offsetY }) => (pressed = [offsetX, offsetY]));
    canvas.addEventListener("click", ({ offsetX: x, offsetY: y }) => {
      if (Math.hypot(x - pressed[0], y - pressed[1]) > CLICK_SLACK) return;
      this.clickAt((2 * x) / canvas.clientWidth - 1, 1 - (2 * y) / canvas.clientHeight);
    });
    new ResizeObserver(() => this.redraw()).observe(canvas);
  }

  /** Turns to a new model: from above if it is flat, and obliquely otherwise. */
  face(isFlat: boolean): void {
    this.camera.position.fromArray(isFlat ? [0, -0.001, 2.2] : [1.2, -1.59, 0.93]);
    this.controls.target.set(0, 0, 0);
    this.controls.update();
  }

  show(shape: Shape, colouring: Colouring): void {
    this.shown = shape;
    const { triangles, parts, edges, edgeParts } = shape.surface;
    const place = placer(shape);
    const geometry = place(triangles, parts);
    if (typeof colouring === "function") paint(geometry, colouring);
    else {
      const { values, least, most } = colouring;
      const shares = new Float32Array(2 * triangles.length);
      triangles.forEach((node, corner) => (shares[2 * corner] = (values[node] - least) / (most - least || 1)));
      geometry.setAttribute("uv", new THREE.BufferAttribute(shares, 2));
    }
    this.body.material = typeof colouring === "function" ? this.plainMaterial : this.fieldMaterial;
    replaceGeometry(this.body, geometry);
    replaceGeometry(this.lines, place(edges, edgeParts));
    const { anchors = [], offsets = [], colours = [] } = shape.glyphs ?? {};
    replaceGeometry(
      this.glyphs,
      paint(place(anchors, [0], offsets), (triangle) => colours[triangle]),
    );
    this.glyphs.visible = anchors.length > 0;
    this.marker.visible = false;
    this.redraw();
  }

  pin({ place }: Hit): void {
    this.marker.position.copy(place);
    this.marker.visible = !this.shown!.swings;
    this.redraw();
  }

  /** Both coordinates run from −1 to 1. */
  private clickAt(x: number, y: number): void {
    const ray = new THREE.Raycaster();
    ray.setFromCamera(new THREE.Vector2(x, y), this.camera);
    const [found] = ray.intersectObject(this.body);
    if (!found) return;
    const nodes = Array.from(this.shown!.surface.triangles.subarray(found.face!.a, found.face!.a + 3));
    this.onClick({ nodes, weights: found.barycoord!.toArray(), place: found.point });
  }

  private steer(event: KeyboardEvent): void {
    const { controls } = this;
    const moves: Partial<Record<string, () => void>> = {
      ArrowLeft: () => controls.rotateLeft(-TURN),
      ArrowRight: () => controls.rotateLeft(TURN),
      ArrowUp: () => controls.rotateUp(-TURN),
      ArrowDown: () => controls.rotateUp(TURN),
      "+": () => controls.dollyIn(0.9),
      "-": () => controls.dollyOut(0.9),
      Enter: () => this.clickAt(0, 0),
    };
    if (!moves[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    moves[event.key]!();
  }

  private redraw(): void {
    const { camera, renderer, canvas } = this;
    this.frame ||= requestAnimationFrame((time) => {
      this.frame = 0;
      const { clientWidth: width, clientHeight: height } = canvas;
      if (width * height === 0) return;
      if (this.shown?.swings) {
        const phase = Math.sin((2 * Math.PI * time) / SWING_MILLISECONDS);
        this.body.morphTargetInfluences = this.lines.morphTargetInfluences = [phase];
        this.redraw();
      }
      renderer.setDrawingBufferSize(width, height, Math.min(2, devicePixelRatio));
      camera.aspect = width / height;
      camera.zoom = Math.min(1, camera.aspect);
      camera.updateProjectionMatrix();
      renderer.render(this.scene, camera);
      const turn = camera.matrixWorld.elements;
      fill("axes", axesTriad(turn.slice(0, 3), turn.slice(4, 7)));
    });
  }
}
