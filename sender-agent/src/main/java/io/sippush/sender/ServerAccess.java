package io.sippush.sender;

import io.sippush.gruu.Identity;
import io.sippush.internal.sip.Cores;
import io.sippush.internal.sip.IncomingRequest;
import io.sippush.internal.sip.LowerLayers;
import io.sippush.sender.internal.Directory;
import io.sippush.sender.internal.MessageForm;
import io.sippush.sender.internal.SenderInternals;
import java.io.IOException;
import java.util.function.Consumer;
import java.util.function.Function;

/** Opens to our other modules what the API leaves out. */
final class ServerAccess extends SenderInternals {
  @Override
  public void keepPresenceIn(PushSender.Builder builder, Directory.Factory directory) {
    builder.settings.directory = directory;
  }

  @Override
  public PushSender buildOn(
      PushSender.Builder builder, Function<Identity, LowerLayers.Factory> host) throws IOException {
    builder.settings.requireNoSocketSettings();
    return new PushSender(SenderRuntime.start(builder.settings, host));
  }

  @Override
  public void ignoreFetches(PushSender.Builder builder) {
    builder.settings.awaitsFetches = false;
  }

  @Override
  public Directory directoryOf(PushSender sender) {
    return sender.runtime.directory;
  }

  @Override
  public Cores coresOf(PushSender sender) {
    return sender.runtime.origin.cores();
  }

  @Override
  public Push inForm(Push push, MessageForm form) {
    return push.in(form);
  }

  @Override
  public void receiveMessages(PushSender sender, Consumer<IncomingRequest> handler) {
    sender.runtime.endpoint.loop().post(() -> sender.runtime.agent.on("MESSAGE", handler));
  }

  @Override
  public void withdraw(PushSender sender, Delivery delivery) {
    sender.runtime.inFlight.withdraw(delivery);
  }
}
