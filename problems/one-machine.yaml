# The paper's just-in-time example of seven jobs on one machine, each inside its window.
# Data: M. Sh. Levin, "Time-interval balancing in multi-processor scheduling of composite modular
# jobs", Table 5.
name: Just in time, seven jobs on one machine (Table 5)
teams: 1
step: 0.1
jobs:
  - {job: a1, duration: 0.5, release: 0, deadline: 1.1}
  - {job: a2, duration: 0.6, release: 0.6, deadline: 1.6}
  - {job: a3, duration: 0.6, release: 1.2, deadline: 2.4}
  - {job: a4, duration: 0.9, release: 1.8, deadline: 2.8}
  - {job: a5, duration: 0.7, release: 2.7, deadline: 3.7}
  - {job: a6, duration: 0.8, release: 3.5, deadline: 4.5}
  - {job: a7, duration: 0.7, release: 4, deadline: 5}
