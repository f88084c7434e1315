<?xml version="1.0"?>
<!DOCTYPE pap PUBLIC "-//WAPFORUM//DTD PAP 2.1//EN"
  "http://www.openmobilealliance.org/tech/DTD/pap_2.1.dtd">
<pap>
  <cancel-message push-id="2@example.test"/>
</pap>
