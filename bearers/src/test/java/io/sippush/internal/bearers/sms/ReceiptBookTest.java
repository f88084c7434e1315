package io.sippush.internal.bearers.sms;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.bearers.BearerLimitsFixture;
import io.sippush.internal.bearers.common.Notes;
import io.sippush.internal.gateway.bearer.OtherNodes;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

class ReceiptBookTest extends BearerLimitsFixture {
  private static final Clock CLOCK = Clock.fixed(Instant.EPOCH, ZoneOffset.UTC);
  private static final SmscAddress SMSC = SmscAddress.parse("smpp://a%20b:p@127.0.0.1");

  private final List<Consumer<String>> listeners = new ArrayList<>();
  private final List<String> credited = new ArrayList<>();

  private ReceiptBook node() {
    int own = listeners.size();
    OtherNodes others =
        new OtherNodes() {
          @Override
          public void tell(String topic, String text) {
            listeners.get(1 - own).accept(text);
          }

          @Override
          public void listen(String topic, Consumer<String> listener) {
            listeners.add(listener);
          }
        };
    return new ReceiptBook(
        new Notes(news -> {}, CLOCK),
        (id, receipt) -> credited.add(id + ": " + receipt.detail()),
        Optional.of(others),
        CLOCK);
  }

  @Test
  void receiptsThatComeToAnotherNodeCountBeforeAndAfterTheAnswer() {
    ReceiptBook sender = node();
    ReceiptBook other = node();
    other.hear(SMSC, new Receipt("1", "DELIVRD"));
    sender.expect(
        SMSC.toString(), List.of("1", "2"), parcel("p", new byte[1]), "15550100", CLOCK.instant());
    assertThat(credited).isEmpty();
    other.hear(SMSC, new Receipt("2", "DELIVRD"));
    assertThat(credited).containsExactly("p: the SMSC reported DELIVRD");
  }
}
