# The four studies, on the simulated bugs. docs/ has a page for each method.
systems:
  hardware:
    # How long does a package go without a bug, and how much does the machine take off that?
    packages-on-a-server:
      projects: simulated-debian/*     # all the packages fetched, with or without bugs
      start: 2018-01
      months: 24
      parts:                           # made-up figures
        disk: {mtbf_hours: 100000}
        power supply: {mtbf_months: 120}
        fan: {rate_per_month: 0.01}

  stacks:
    # How many faults are left in projects that run together?
    web-stack:
      projects: [Webd, Servlet]
      start: 2022-08                   # when Webd 3.0 came out
      omega: 0                         # the simulation has no collisions that could die down
      mttr_days: 0.1                   # a made-up outage for each fault; else closing times are used

  components:
    # Which parts of a product weigh most, and how does its count of faults grow?
    servlet-components:
      projects: Servlet
      start: 2021-02                   # Servlet 9.0; the bugs before it are the starting count
      weights: network
      lines_of_code: {Container: 90000, Pages: 35000}   # made up, shown for comparison

  porting:
    # What do two components' faults say about the kernel under them?
    port-to-kernel:
      kernel: kernel
      components: [shell, builder]
      start: 2018-01
      months: 48                       # over more years the curve comes to rest at 0
