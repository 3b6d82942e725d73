<?xml version="1.0"?>
<!-- Made up: a node with four speeds, in SimGrid's format. Each has its idle, least and full power. -->
<platform version="4.1">
  <zone id="cluster" routing="Full">
    <host id="node" speed="40Gf,34Gf,28Gf,20Gf">
      <prop id="wattage_per_state" value="40:60:220, 40:55:160, 40:50:120, 40:45:88"/>
    </host>
  </zone>
</platform>
