package io.sippush.testcore;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.sip.transport.TransportAddress;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class CoreLimitsTest extends CoreFixture {
  @BeforeEach
  void open() throws IOException {
    start();
  }

  @Test
  void trafficKeepsTheLast10000Packets() {
    Traffic traffic = new Traffic(packet -> {});
    TransportAddress address = TransportAddress.parse("udp://127.0.0.1:5060");
    IntStream.range(0, 10_000).forEach(n -> traffic.message(true, address, address, new byte[1]));
    Packet second = traffic.all().get(1);
    traffic.message(true, address, address, new byte[1]);
    assertThat(traffic.all()).hasSize(10_000).first().isSameAs(second);
  }

  @Test
  void aContactKeepsItsLast16TemporaryGruus() {
    List<String> gruus =
        IntStream.rangeClosed(1, 17)
            .mapToObj(n -> register(phone, "", "Call-ID: a", "CSeq: " + n + " REGISTER"))
            .map(ok -> ok.find("temp-gruu=\"(.*?)\""))
            .toList();
    assertThat(ask("MESSAGE", gruus.get(0))).isIn(404, 480);
    send("MESSAGE", gruus.get(1));
    assertThat(phone.take("MESSAGE").startLine()).contains(phone.uri());
  }
}
