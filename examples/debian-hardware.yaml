# Debian's packages in series with hardware, after Joseph, Akhil and Parameswaran (2017).
#     bugtide refresh --config examples/debian-hardware.yaml
#
# The paper watches 1,880 packages from February 2008 and does not say which, so its figures
# cannot be mined again; `bugtide reproduce` checks them from its printed counts. This config
# asks the same question of 30 packages that were in Debian then. They are widely used and most
# get a bug within weeks, so expect a much steeper curve than the paper's.

data_dir: data/debian-hardware

sources:
  debian:
    kind: debbugs
    url: https://bugs.debian.org
    source_packages: [
      acl, adduser, apt, attr, base-files, base-passwd, bash, bzip2, coreutils, cpio,
      cron, dash, debconf, debianutils, dpkg, e2fsprogs, findutils, grep, gzip, hostname,
      less, mawk, ncurses, netbase, pam, sed, shadow, tar, util-linux, zlib,
    ]

systems:
  hardware:
    debian-with-hardware:
      projects: debian/*
      # The population is the list above, packages without bugs included. To watch a whole
      # release, fetch all its packages and give its index, which you download yourself:
      # population: Sources.gz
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
