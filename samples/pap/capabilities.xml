<?xml version="1.0"?>
<!DOCTYPE pap PUBLIC "-//WAPFORUM//DTD PAP 2.1//EN"
  "http://www.openmobilealliance.org/tech/DTD/pap_2.1.dtd">
<pap>
  <ccq-message query-id="q1">
    <address address-value="WAPPUSH=sip%3Abob%40example.test/TYPE=URI@ppg.example.test"/>
  </ccq-message>
</pap>
