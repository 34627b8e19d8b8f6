import { extent, freshSurface } from "./canvas.js";

const [LEFT, RIGHT, TOP, BOTTOM] = [40, 4, 8, 22];

export function drawLoss(canvas: HTMLCanvasElement, losses: readonly number[], steps: number) {
  const { pen, width, height, colour } = freshSurface(canvas);
  if (losses.length === 0) return;
  const { low, span } = extent(losses);
  const xOf = (step: number) => LEFT + (step / steps) * (width - LEFT - RIGHT);
  const yOf = (loss: number) => height - BOTTOM - ((loss - low) / span) * (height - TOP - BOTTOM);

  pen.font = "12px system-ui, sans-serif";
  pen.textAlign = "right";
  for (const level of [low, low + span / 2, low + span]) {
    pen.fillStyle = colour("--line");
    pen.fillRect(LEFT, yOf(level), width - LEFT - RIGHT, 1);
    pen.fillStyle = colour("--muted");
    pen.fillText(level.toFixed(2), LEFT - 6, yOf(level) + 4);
  }
  pen.fillText(`${steps} steps`, xOf(steps), height - 4);

  for (const [step, loss] of losses.entries()) pen.lineTo(xOf(step + 1), yOf(loss));
  pen.strokeStyle = colour("--accent");
  pen.lineWidth = 2;
  pen.lineJoin = "round";
  pen.stroke();
}
