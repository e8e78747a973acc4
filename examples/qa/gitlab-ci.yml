# For a runner that has axivideo and gstreamer1.0-plugins-good installed.
video-qa:
  script:
    - examples/qa/ci-job results
  artifacts:
    when: always
    paths:
      - results/*.html
    reports:
      junit: results/*.xml
