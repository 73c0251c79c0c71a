apiVersion: 1
providers:
  - name: testbedd
    folder: testbedd
    type: file
    options:
      path: /var/lib/grafana/dashboards/testbedd
