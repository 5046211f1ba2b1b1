import { Controller, Delete, Get, Module, Param, Post, Put, type Type } from "@dwex/core";

/** Five routes that fill the table and are never timed. */
export function resourceModule(resource: string): Type {
  @Controller(resource)
  class ResourceController {
    @Get()
    findAll(): object {
      return { resource };
    }

    @Post()
    create(): object {
      return { resource };
    }

    @Get(":id")
    findOne(@Param("id") id: string): object {
      return { resource, id };
    }

    @Put(":id")
    update(@Param("id") id: string): object {
      return { resource, id };
    }

    @Delete(":id")
    remove(@Param("id") id: string): object {
      return { resource, id };
    }
  }

  @Module({ controllers: [ResourceController] })
  class ResourceModule {}

  return ResourceModule;
}
