import { ContractModule } from "@dwex/contract/server";
import { Module } from "@dwex/core";
import { notesApi } from "./notes.contract.ts";
import { NotesController } from "./notes.controller.ts";
import { NotesService } from "./notes.service.ts";

@Module({
  imports: [ContractModule.register(notesApi)],
  controllers: [NotesController],
  providers: [NotesService],
})
export class NotesModule {}
