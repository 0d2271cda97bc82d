// Two ways to take one step. Each writes the new state to `next` and its error to `error`.
// The slope at the start of the step comes in as `slope`.

// Dormand and Prince's explicit method of order 5. Its last stage is the slope at `next`.
export function explicit(f, n) {
  const [k2, k3, k4, k5, k6] = vectors(5, n);
  return (t, h, y, k1, next, k7, error) => {
    for (let i = 0; i < n; i++) next[i] = y[i] + (h * k1[i]) / 5;
    f(t + h / 5, next, k2);
    for (let i = 0; i < n; i++) next[i] = y[i] + h * ((3 / 40) * k1[i] + (9 / 40) * k2[i]);
    f(t + 0.3 * h, next, k3);
    for (let i = 0; i < n; i++)
      next[i] = y[i] + h * ((44 / 45) * k1[i] - (56 / 15) * k2[i] + (32 / 9) * k3[i]);
    f(t + 0.8 * h, next, k4);
    for (let i = 0; i < n; i++)
      next[i] =
        y[i] +
        h *
          ((19372 / 6561) * k1[i] -
            (25360 / 2187) * k2[i] +
            (64448 / 6561) * k3[i] -
            (212 / 729) * k4[i]);
    f(t + (8 / 9) * h, next, k5);
    for (let i = 0; i < n; i++)
      next[i] =
        y[i] +
        h *
          ((9017 / 3168) * k1[i] -
            (355 / 33) * k2[i] +
            (46732 / 5247) * k3[i] +
            (49 / 176) * k4[i] -
            (5103 / 18656) * k5[i]);
    f(t + h, next, k6);
    for (let i = 0; i < n; i++)
      next[i] =
        y[i] +
        h *
          ((35 / 384) * k1[i] +
            (500 / 1113) * k3[i] +
            (125 / 192) * k4[i] -
            (2187 / 6784) * k5[i] +
            (11 / 84) * k6[i]);
    f(t + h, next, k7);
    for (let i = 0; i < n; i++)
      error[i] =
        h *
        ((71 / 57600) * k1[i] -
          (71 / 16695) * k3[i] +
          (71 / 1920) * k4[i] -
          (17253 / 339200) * k5[i] +
          (22 / 525) * k6[i] -
          k7[i] / 40);
  };
}

// Hairer and Wanner's RODAS, of order 4. Each row is a stage: its time, its share of the
// slope's change with time, and the weights of earlier stages in its state and in its slope.
const LAST = [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.687886036105895];
const STAGES = [
  [0, 0.25, [], []],
  [0.386, -0.1043, [1.544], [-5.6688]],
  [
    0.21,
    0.1035,
    [0.9466785280815826, 0.2557011698983284],
    [-2.430093356833875, -0.2063599157091915]
  ],
  [
    0.63,
    -0.0362,
    [3.314825187068521, 2.896124015972201, 0.9986419139977817],
    [-0.1073529058151375, -9.594562251023355, -20.47028614809616]
  ],
  [1, 0, LAST, [7.496443313967647, -10.24680431464352, -33.99990352819905, 11.7089089320616]],
  [
    1,
    0,
    [...LAST, 1],
    [
      8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136,
      -6.058818238834054
    ]
  ]
];

// An implicit method, whose steps stay long when some rates are far quicker than the epidemic.
export function implicit(f, n) {
  const [drift, ...k] = vectors(7, n);
  const matrix = new Float64Array(n * n);
  return (t, h, y, slope, next, nextSlope, error) => {
    next.set(y);
    for (let j = 0; j < n; j++) {
      // Nudged downwards, since a rationed flow jumps just above 0.
      next[j] -= 2e-8 * y[j] || 1e-30;
      f(t, next, drift);
      for (let i = 0; i < n; i++) matrix[i * n + j] = (drift[i] - slope[i]) / (y[j] - next[j]);
      matrix[j * n + j] += 4 / h;
      next[j] = y[j];
    }
    const moment = t + Math.max(1e-6 * h, 1e-15 * t) - t;
    f(t + moment, y, drift);
    for (let i = 0; i < n; i++) drift[i] = (drift[i] - slope[i]) / moment;
    factorise(matrix, n);
    for (let s = 0; s < 6; s++) {
      const stage = STAGES[s],
        inState = stage[2],
        inSlope = stage[3];
      next.set(y);
      for (let r = 0; r < s; r++) addTo(next, inState[r], k[r]);
      f(t + stage[0] * h, next, k[s]);
      addTo(k[s], stage[1] * h, drift);
      for (let r = 0; r < s; r++) addTo(k[s], inSlope[r] / h, k[r]);
      substitute(matrix, n, k[s]);
    }
    addTo(next, 1, k[5]);
    error.set(k[5]);
    f(t + h, next, nextSlope);
  };
}

export const vectors = (count, n) => Array.from({ length: count }, () => new Float64Array(n));

function addTo(vector, weight, other) {
  for (let i = 0; i < vector.length; i++) vector[i] += weight * other[i];
}

// LU in place. Swapping rows would let the rounding error of millions swamp an I of 1e-100.
export function factorise(a, n) {
  for (let c = 0; c < n; c++)
    for (let i = c + 1; i < n; i++) {
      if (a[i * n + c] === 0) continue;
      const factor = (a[i * n + c] /= a[c * n + c]);
      for (let j = c + 1; j < n; j++) a[i * n + j] -= factor * a[c * n + j];
    }
}

export function substitute(a, n, b) {
  for (let i = 1; i < n; i++) for (let j = 0; j < i; j++) b[i] -= a[i * n + j] * b[j];
  for (let i = n - 1; i >= 0; i--) {
    for (let j = i + 1; j < n; j++) b[i] -= a[i * n + j] * b[j];
    b[i] /= a[i * n + i];
  }
}
