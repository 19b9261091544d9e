# The four studies, on the simulated bugs. docs/ has a page for each method.
systems:
  hardware:
    # How long does a package go without a bug, and what does the machine take off that?
    packages-on-a-server:
      projects: simulated-debian/*     # the packages fetched, with or without bugs
      start: 2018-01
      months: 24
      parts:                           # made-up figures
        disk: {mtbf_hours: 100000}
        power supply: {mtbf_months: 120}
        fan: {rate_per_month: 0.01}

  stacks:
    # How many faults are left in projects that run together?
    web-stack:
      projects: [Webd, Servlet, Store]
      start: 2022-08
      mttr_days: 0.1

  components:
    # Which parts of a product weigh most, and how does its count of faults grow?
    webd-components:
      projects: Webd
      start: 2022-08
      weights: network
      lines_of_code: {Core: 90000, Proxy: 35000, Cache: 25000}

  porting:
    # What do two components' faults say about the kernel under them?
    port-to-kernel:
      kernel: kernel
      components: [shell, builder]
      start: 2018-01
