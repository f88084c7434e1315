package io.sippush.msrp;

import io.sippush.msrp.internal.Media;
import io.sippush.msrp.internal.MediaTypes;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** The answerer's side of a push (RFC 5547 section 8.3.1). */
final class FileReceiving extends ExchangeSession implements FileTransfer {
  record Choice(
      List<Media> offer,
      List<OfferedFile> files,
      List<OfferedFile> picked,
      String scope,
      FileHandler handler) {}

  private final List<Inbox> inboxes = new ArrayList<>();
  private final List<CompletableFuture<TransferResult>> results = new ArrayList<>();

  private FileReceiving(Engine engine, Exchange exchange, Choice choice) {
    super(exchange);
    List<Media> lines = new ArrayList<>(choice.offer().stream().map(Media::declined).toList());
    for (OfferedFile file : choice.files()) {
      Inbox inbox =
          new Inbox(engine, file, choice.handler(), PartialFiles.Key.of(choice.scope(), file));
      if (!choice.picked().contains(file) || !inbox.claimPartialFile()) {
        results.add(CompletableFuture.completedFuture(new TransferResult.Declined()));
        continue;
      }
      Session session = exchange.newSession(inbox, true);
      inbox.offerTakeover(() -> session.end("The sender resumed the transfer in another session"));
      Media offered = choice.offer().get(file.index());
      lines.set(file.index(), exchange.answerLine(session, offered, attributes(inbox, offered)));
      inboxes.add(inbox);
      results.add(inbox.result);
    }
    exchange.publishAnswer(choice.offer(), lines);
  }

  static CompletableFuture<FileTransfer> answer(Engine engine, Choice choice) {
    // A sender may notice a dead connection before we do; the old session must let go of the file.
    CompletableFuture<?>[] released =
        choice.picked().stream()
            .filter(file -> file.offset() > 0)
            .map(file -> engine.partialFiles.takeOver(PartialFiles.Key.of(choice.scope(), file)))
            .toArray(CompletableFuture<?>[]::new);
    return Exchange.handOver(
        CompletableFuture.allOf(released)
            .thenCompose(
                done ->
                    Exchange.open(
                        engine,
                        choice.picked().size(),
                        exchange -> new FileReceiving(engine, exchange, choice))));
  }

  private static Map<String, String> attributes(Inbox inbox, Media offered) {
    Map<String, String> attributes =
        inbox.attributes("recvonly", offered.acceptTypes().contains(MediaTypes.CPIM));
    for (String mirrored : List.of("file-selector", "file-transfer-id", "file-range")) {
      if (offered.has(mirrored)) {
        attributes.put(mirrored, offered.get(mirrored));
      }
    }
    return attributes;
  }

  @Override
  public List<CompletableFuture<TransferResult>> results() {
    return results.stream().map(CompletableFuture::copy).toList();
  }

  @Override
  public void cancel() {
    inboxes.forEach(Inbox::cancel);
  }
}
