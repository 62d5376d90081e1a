# The paper's just-in-time example of twelve jobs on three machines, each inside its window.
# Data: M. Sh. Levin, "Time-interval balancing in multi-processor scheduling of composite modular
# jobs", Table 6.
name: Just in time, twelve jobs on three machines (Table 6)
teams: 3
step: 0.1
jobs:
  - {job: a1, duration: 1.2, release: 0, deadline: 1.5}
  - {job: a2, duration: 1.3, release: 1, deadline: 2.5}
  - {job: a3, duration: 1.2, release: 2, deadline: 4}
  - {job: a4, duration: 1.1, release: 3.7, deadline: 5}
  - {job: a5, duration: 0.7, release: 0, deadline: 2}
  - {job: a6, duration: 0.6, release: 1.7, deadline: 2.7}
  - {job: a7, duration: 0.7, release: 2.5, deadline: 4}
  - {job: a8, duration: 1, release: 3.9, deadline: 5}
  - {job: a9, duration: 1.2, release: 0, deadline: 1.5}
  - {job: a10, duration: 1.3, release: 1, deadline: 2.5}
  - {job: a11, duration: 1.2, release: 2.6, deadline: 4}
  - {job: a12, duration: 1.2, release: 3, deadline: 5}
