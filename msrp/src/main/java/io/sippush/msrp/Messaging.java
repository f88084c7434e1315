package io.sippush.msrp;

import io.sippush.msrp.internal.Media;
import io.sippush.msrp.internal.SerialExecutor;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;

/** A session for messages in both directions. */
final class Messaging extends ExchangeSession implements MessageOffer {
  private final Engine engine;
  private final Session session;
  private final SerialExecutor inOrder;
  private final Map<String, String> attributes;

  private Messaging(
      Engine engine, Exchange exchange, int index, List<String> types, FileHandler handler) {
    super(exchange);
    this.engine = engine;
    OfferedFile anything =
        new OfferedFile(
            index,
            Optional.empty(),
            Optional.empty(),
            OptionalLong.empty(),
            Optional.empty(),
            Optional.empty(),
            0,
            types);
    Inbox inbox = new Inbox(engine, anything, handler, null);
    session = exchange.newSession(inbox, false);
    attributes = inbox.attributes("sendrecv", true);
    inOrder = new SerialExecutor(engine.workers);
  }

  static CompletableFuture<MessageOffer> offer(
      Engine engine, List<String> types, FileHandler handler) {
    return Exchange.handOver(
        Exchange.open(
            engine,
            1,
            exchange -> {
              Messaging offer = new Messaging(engine, exchange, 0, types, handler);
              exchange.publish(List.of(exchange.offerLine(offer.session, false, offer.attributes)));
              return offer;
            }));
  }

  static CompletableFuture<MessageSession> answer(
      Engine engine, List<Media> offer, int index, List<String> types, FileHandler handler) {
    return Exchange.handOver(
        Exchange.open(
            engine,
            1,
            exchange -> {
              Messaging answer = new Messaging(engine, exchange, index, types, handler);
              List<Media> lines = new ArrayList<>(offer.stream().map(Media::declined).toList());
              lines.set(
                  index, exchange.answerLine(answer.session, offer.get(index), answer.attributes));
              exchange.publishAnswer(offer, lines);
              return answer;
            }));
  }

  @Override
  public void start(byte[] answer) throws SdpException {
    Media line = exchange.readAnswer(answer).get(0);
    if (line.isLiveMsrp()) {
      exchange.answered(session, line);
    } else {
      exchange.close("The session was declined");
    }
  }

  @Override
  public CompletableFuture<TransferResult> send(OutgoingFile content) {
    return CompletableFuture.supplyAsync(() -> enqueue(content), inOrder)
        .thenCompose(result -> result);
  }

  private CompletableFuture<TransferResult> enqueue(OutgoingFile content) {
    try {
      OutgoingMessage message =
          new OutgoingMessage(engine, content.resumeAt(0), content.content.size());
      session.send(message);
      return message.result;
    } catch (IOException e) {
      return CompletableFuture.completedFuture(
          new TransferResult.Broken("Cannot read the content: " + Network.describe(e), 0));
    }
  }

  @Override
  public CompletableFuture<String> ended() {
    return session.ended.copy();
  }
}
