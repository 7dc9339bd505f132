// The mesh in three.js. It is drawn only when something has changed.
import * as THREE from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { type Colour, rampColour } from "../bindings/io/report/colours.js";
import { boundsOf, isFlat, type Scalar } from "../bindings/io/report/surface.js";
import type { Drawing } from "./edges.js";

export interface Shape {
  points: Float64Array;
  surface: Drawing;
  /** Added to the points, times `factor`. */
  displacement?: Float64Array;
  factor: number;
  /** Each subdomain moves outwards by this share of its distance from the middle. */
  apart: number;
}

/** A field, or a colour for each corner of a triangle. */
export type Colouring = Scalar | ((node: number, part: number) => Colour);

const RAMP_STEPS = 256;
const TURN = 0.12;

function rampTexture(): THREE.DataTexture {
  const pixels = Array.from({ length: RAMP_STEPS }, (_, i) => [...rampColour(i / (RAMP_STEPS - 1)), 255]);
  const texture = new THREE.DataTexture(Uint8Array.from(pixels.flat()), RAMP_STEPS, 1);
  texture.colorSpace = THREE.SRGBColorSpace;
  texture.needsUpdate = true;
  return texture;
}

/** The middle of each subdomain's surface. */
function centresOf({ points, surface: { triangles, parts } }: Shape): number[][] {
  const sums: number[][] = [];
  triangles.forEach((node, corner) => {
    const sum = (sums[parts[Math.floor(corner / 3)]] ??= [0, 0, 0, 0]);
    for (let axis = 0; axis < 3; axis++) sum[axis] += points[3 * node + axis];
    sum[3]++;
  });
  return sums.map((sum) => sum.map((total) => total / sum[3]));
}

/** Places triangles or lines about the origin at size 1, since single precision would lose a small model far away. */
function placer(shape: Shape): (nodes: Int32Array, parts: Int32Array) => THREE.BufferGeometry {
  const { points, displacement, factor, apart } = shape;
  const { centre, size } = boundsOf(points);
  const centres = centresOf(shape);
  const spread = centres.length > 1 ? apart : 0;
  return (nodes, parts) => {
    const [positions, corners] = [new Float32Array(3 * nodes.length), nodes.length / parts.length];
    nodes.forEach((node, corner) => {
      const own = centres[parts[Math.floor(corner / corners)]];
      for (let axis = 0; axis < 3; axis++) {
        const moved = points[3 * node + axis] + factor * (displacement?.[3 * node + axis] ?? 0);
        positions[3 * corner + axis] =
          (moved - centre[axis] + spread * (own[axis] - centre[axis])) / size / (1 + 0.7 * spread);
      }
    });
    return new THREE.BufferGeometry().setAttribute("position", new THREE.BufferAttribute(positions, 3));
  };
}

export class Viewer {
  private readonly renderer: THREE.WebGLRenderer;
  private readonly scene = new THREE.Scene();
  private readonly camera = new THREE.PerspectiveCamera(29, 1, 0.05, 20);
  private readonly controls: OrbitControls;
  private readonly fieldMaterial = new THREE.MeshLambertMaterial({ map: rampTexture() });
  private readonly plainMaterial = new THREE.MeshLambertMaterial({ vertexColors: true });
  private readonly body = new THREE.Mesh(new THREE.BufferGeometry(), this.plainMaterial);
  private readonly lines = new THREE.LineSegments(
    new THREE.BufferGeometry(),
    new THREE.LineBasicMaterial({ color: 0x18202c, transparent: true, opacity: 0.55 }),
  );
  private shown: Shape | undefined;
  private frame = 0;

  /** Throws where the browser has no WebGL. */
  constructor(private readonly canvas: HTMLCanvasElement) {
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
    this.body.frustumCulled = this.lines.frustumCulled = false;
    this.scene.add(this.body, this.lines, camera.add(lamp), new THREE.AmbientLight(0xffffff, 1.4));
    camera.up.set(0, 0, 1);
    this.controls = new OrbitControls(camera, canvas);
    Object.assign(this.controls, { minDistance: 0.3, maxDistance: 12 });
    this.controls.addEventListener("change", () => this.redraw());
    canvas.addEventListener("keydown", (event) => this.steer(event));
    new ResizeObserver(() => this.redraw()).observe(canvas);
  }

  show(shape: Shape, colouring: Colouring): void {
    if (shape.points !== this.shown?.points) {
      this.camera.position.fromArray(isFlat(shape.points) ? [0, -0.001, 2] : [1.2, -1.59, 0.93]);
      this.controls.target.set(0, 0, 0);
      this.controls.update();
    }
    this.shown = shape;
    const { triangles, parts, edges, edgeParts } = shape.surface;
    const place = placer(shape);
    const geometry = place(triangles, parts);
    if (typeof colouring === "function") {
      const colours = new Float32Array(3 * triangles.length);
      triangles.forEach((node, corner) => {
        const colour = colouring(node, parts[Math.floor(corner / 3)]);
        // Squaring is near enough to the step from sRGB to linear light.
        for (let channel = 0; channel < 3; channel++) colours[3 * corner + channel] = (colour[channel] / 255) ** 2;
      });
      geometry.setAttribute("color", new THREE.BufferAttribute(colours, 3));
    } else {
      const { values, least, most } = colouring;
      const shares = new Float32Array(2 * triangles.length);
      triangles.forEach((node, corner) => (shares[2 * corner] = (values[node] - least) / (most - least || 1)));
      geometry.setAttribute("uv", new THREE.BufferAttribute(shares, 2));
    }
    this.body.geometry.dispose();
    this.body.geometry = geometry;
    this.lines.geometry.dispose();
    this.lines.geometry = place(edges, edgeParts);
    this.body.material = typeof colouring === "function" ? this.plainMaterial : this.fieldMaterial;
    this.redraw();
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
    };
    if (!moves[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    moves[event.key]!();
  }

  private redraw(): void {
    const { camera, renderer, canvas } = this;
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      const { clientWidth: width, clientHeight: height } = canvas;
      if (width * height === 0) return;
      renderer.setDrawingBufferSize(width, height, Math.min(2, devicePixelRatio));
      camera.aspect = width / height;
      camera.zoom = Math.min(1, camera.aspect);
      camera.updateProjectionMatrix();
      renderer.render(this.scene, camera);
    });
  }
}
