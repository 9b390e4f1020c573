// NestJS with class-transformer, on Fastify, which is the faster of its two platforms.
// It is TypeScript for the sake of its decorators, and is compiled to nest.js before the race.
import 'reflect-metadata'
import {
  Body, ClassSerializerInterceptor, Controller, Get, Module, Param, ParseIntPipe, Post,
  SerializeOptions, UseInterceptors, ValidationPipe, type CallHandler, type NestInterceptor
} from '@nestjs/common'
import { NestFactory } from '@nestjs/core'
import { FastifyAdapter } from '@nestjs/platform-fastify'
import { Expose, Type } from 'class-transformer'
import { IsString, MinLength } from 'class-validator'
import { map } from 'rxjs'
import { create, rows } from '../three-routes.js'

class Draft {
  @IsString() @MinLength(1) title: string
  @IsString() summary: string
}

class AuthorDto {
  @Expose() id: number
  @Expose() name: string
}

class PostDto {
  @Expose() id: number
  @Expose() title: string
  @Expose() subtitle: string | null
  @Expose() summary: string
  @Expose() views: number
  @Expose() published: boolean
  @Expose() createdAt: Date
  @Expose() @Type(() => AuthorDto) author: AuthorDto
}

class EnvelopeInterceptor implements NestInterceptor {
  intercept (_context: unknown, next: CallHandler) {
    return next.handle().pipe(map(data => ({ status: 'success', data })))
  }
}

@Controller('posts')
@UseInterceptors(EnvelopeInterceptor, ClassSerializerInterceptor)
@SerializeOptions({ type: PostDto, excludeExtraneousValues: true })
class PostsController {
  @Get(':id')
  async show (@Param('id', ParseIntPipe) id: number) {
    return rows[id]
  }

  @Get()
  async list () {
    return rows
  }

  @Post()
  async add (@Body(ValidationPipe) draft: Draft) {
    return create(draft)
  }
}

@Module({ controllers: [PostsController] })
class AppModule {}

export default async function () {
  const adapter = new FastifyAdapter()
  const app = await NestFactory.create(AppModule, adapter, { logger: ['error'] })
  await app.init()
  return adapter.getInstance()
}
