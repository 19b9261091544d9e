# All of Debian in series with hardware, after Joseph, Akhil and Parameswaran (2017).
#
# It reads a copy of the BTS spool, about 125 GB, and the index of etch, which was Debian's stable
# release in February 2008. Put both beside this file (docs/debian.md says how), then:
#     bugtide refresh --config examples/debian-hardware.yaml
#
# The paper watches 1,880 packages and does not say which, so its figures cannot be mined again;
# `bugtide reproduce` checks them from its printed counts. This config asks the same question of
# every source package of the release. It has been run on simulated spools only: neither the spool
# nor UDD, its smaller alternative below, has met Debian's live services.

data_dir: data/debian-hardware

sources:
  debian:
    kind: debbugs-spool
    path: spool                  # holds db-h/ and archive/
    sources_index: Sources.gz
    # The study needs only filing times, which UDD has too. Instead of the three lines above:
    # kind: udd
    # dsn_env: UDD_DSN

systems:
  hardware:
    debian-with-hardware:
      projects: debian/*
      population: Sources.gz     # packages without bugs are part of it, pseudo-packages are not
      start: 2008-02
      months: 10                 # as in the paper's table
      parts:                     # the paper's rates; it does not say what the parts are
        H1: {rate_per_month: 0.027778}
        H2: {rate_per_month: 0.025}
        H3: {rate_per_month: 0.028571}
        H4: {rate_per_month: 0.02381}
        H5: {rate_per_month: 0.016667}
        H6: {rate_per_month: 0.041667}
        H7: {rate_per_month: 0.034483}
        H8: {rate_per_month: 0.027778}
