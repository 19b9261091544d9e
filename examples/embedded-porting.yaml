# BusyBox, buildroot and uClibc, after Tamura and Yamada (2010).
#     bugtide refresh --config examples/embedded-porting.yaml
#
# The paper's counts, taken in August 2008, were not published. They came from a Mantis tracker
# whose bugs do not seem to have been carried over to the Bugzilla that replaced it, so this
# config studies the years after the paper's.
#
# That Bugzilla is probably gone too. If you have saved exports of it, replace the source with:
#     busybox: {kind: file, path: exports/}

data_dir: data/embedded-porting

sources:
  busybox:
    kind: bugzilla
    url: https://bugs.busybox.net
    products: [Busybox, buildroot, uClibc]     # the name `uClibc` is a likely guess
    retries: 1

systems:
  components:
    embedded-system:
      projects: [Busybox, buildroot, uClibc]   # each project is one component
      start: 2010-01             # the bugs of 2009 are the faults known at the start
      months: 72                 # uClibc was dormant by 2016
      weights: network
      # The paper weighs by lines of code but prints only the shares. To do as it does, count
      # the lines of your versions, list them under `lines_of_code`, and set `weights: lines`.

  porting:
    port-to-busybox:
      kernel: Busybox            # the paper's choice of kernel
      components: [buildroot, uClibc]
      start: 2009-02
      months: 83
      intensities: growth        # or sde, with a later start so that some bugs precede it
      # The paper gives no conditionals, so they are estimated from days on which faults
      # coincide. To give your own:
      # conditionals:
      #   buildroot: {with_kernel: 0.8, without_kernel: 0.3}
      #   uClibc: {with_kernel: 0.6, without_kernel: 0.2}
