<?xml version="1.0"?>
<!DOCTYPE pap PUBLIC "-//WAPFORUM//DTD PAP 2.1//EN"
  "http://www.openmobilealliance.org/tech/DTD/pap_2.1.dtd">
<pap>
  <statusquery-message push-id="1@example.test"/>
</pap>
